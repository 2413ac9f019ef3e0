#!/usr/bin/env bash
# Runs the C# tests where test.sh has no time to:
#
#     bindings/csharp/test_runtimes.sh aot PREFIX       Mono without its JIT, as on a phone
#     bindings/csharp/test_runtimes.sh dotnet PREFIX    the project file, and the .NET SDK that is on the path
set -euo pipefail
here=$(realpath "$(dirname "$0")") library=$(realpath "$2/lib/libexpr.so")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
python3 "$here/tests/cases.py" >cases.bin

aot() {
    cp "$library" libexpr.so
    mcs -optimize -target:library -out:LibExpr.dll -recurse:"$here/LibExpr/*.cs"
    mcs -r:LibExpr.dll -out:tests.exe "$here"/tests/*.cs
    for name in mscorlib Mono.Security System System.{Configuration,Core,Numerics,Security,Xml}; do
        cp "/usr/lib/mono/4.5/$name.dll" .
    done
    export MONO_PATH=$PWD
    for assembly in *.dll tests.exe; do mono --aot=full "$assembly" >/dev/null; done
    mono --full-aot tests.exe
}

with_dotnet() {
    export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1 DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=1
    mkdir binding tests
    cp -r "$here/LibExpr" "$here/LibExpr.csproj" binding
    cp "$here"/tests/*.cs tests
    # The SDK has a reference assembly of .NET Standard 2.0, so no package is needed.
    echo '<configuration><packageSources><clear /></packageSources></configuration>' >nuget.config
    cat >binding/Directory.Build.props <<'END'
<Project>
  <PropertyGroup><DisableImplicitFrameworkReferences>true</DisableImplicitFrameworkReferences></PropertyGroup>
  <ItemGroup><Reference Include="$(MSBuildExtensionsPath)/ref/netstandard.dll" Private="false" /></ItemGroup>
</Project>
END
    cat >tests/tests.csproj <<'END'
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net$(BundledNETCoreAppTargetFrameworkVersion)</TargetFramework>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
    <UseAppHost>false</UseAppHost>
  </PropertyGroup>
  <ItemGroup><ProjectReference Include="../binding/LibExpr.csproj" /></ItemGroup>
</Project>
END
    dotnet build tests --configuration Release --output built --disable-build-servers
    cp "$library" built/libexpr.so
    dotnet built/tests.dll
}

case $1 in
aot) aot ;;
dotnet) with_dotnet ;;
*) echo "the runtime is aot or dotnet" >&2 && exit 2 ;;
esac

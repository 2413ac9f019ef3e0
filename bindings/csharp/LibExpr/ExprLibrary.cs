using System;
using LibExpr.Interop;

namespace LibExpr
{
    /// <summary>The native library.</summary>
    public static class ExprLibrary
    {
        private const string Advice =
            "libexpr's native library was not found. Build it with `make install PREFIX=...`, then copy " +
            "PREFIX/lib/libexpr.so beside your program (in Unity: into Assets/Plugins), or add PREFIX/lib to " +
            "LD_LIBRARY_PATH. On Windows the file is expr.dll, and on macOS libexpr.dylib.";

        /// <summary>Its version, as "major.minor.patch".</summary>
        public static string Version => Utf8.Read(Load());

        /// <summary>Comes before any other call, so that a missing library is reported with advice.</summary>
        internal static IntPtr Load()
        {
            try
            {
                return Native.expr_version();
            }
            catch (DllNotFoundException cause)
            {
                throw new DllNotFoundException(Advice, cause);
            }
        }
    }
}

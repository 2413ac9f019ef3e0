using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text;
using LibExpr;
using static Suite;

static class ConformanceTests
{
    public static void AllCasesPass()
    {
        IReadOnlyList<ExprValue> cases;
        using (var reader = new BinaryReader(File.OpenRead("cases.bin"))) cases = Read(reader).Items;
        True(cases.Count > 0, "there are no cases");
        string[] failed = cases.Where(sample => !Passes(sample)).Select(sample => sample.ToString()).ToArray();
        True(failed.Length == 0, string.Join("\n", failed));
        Console.WriteLine($"{cases.Count} conformance cases passed");
    }

    static ExprValue Read(BinaryReader reader)
    {
        var kind = (ExprValueKind)reader.ReadByte();
        if (kind == ExprValueKind.None) return ExprValue.None;
        if (kind == ExprValueKind.Int) return reader.ReadInt64();
        if (kind == ExprValueKind.Float) return reader.ReadDouble();
        int count = reader.ReadInt32();
        if (kind == ExprValueKind.String) return Encoding.UTF8.GetString(reader.ReadBytes(count));
        var items = new List<ExprValue>();
        var entries = new List<KeyValuePair<ExprValue, ExprValue>>();
        while (count-- > 0)
        {
            if (kind == ExprValueKind.List) items.Add(Read(reader));
            else entries.Add(new KeyValuePair<ExprValue, ExprValue>(Read(reader), Read(reader)));
        }
        return kind == ExprValueKind.List ? ExprValue.List(items) : ExprValue.Map(entries);
    }

    static bool Passes(ExprValue sample)
    {
        string source = sample["src"].AsString();
        try
        {
            ExprValue got = Outcome(sample, source);
            double tolerance = sample.TryGetItem("tol", out ExprValue given) ? given.AsDouble() : 0;
            return sample.TryGetItem("want", out ExprValue want) && Agrees(got, want, tolerance)
                && (!sample.TryGetItem("type", out ExprValue type) || IsNamed(got.Kind, type));
        }
        catch (ExprException failure)
        {
            return sample.TryGetItem("error", out ExprValue kind) && failure.Kind != ExprErrorKind.Internal
                && (kind == "any" || IsNamed(failure.Kind, kind)) && failure.Start + failure.Length <= source.Length;
        }
    }

    static bool IsNamed(Enum member, ExprValue name) =>
        member.ToString().ToLowerInvariant() == name.AsString().Replace("_", "");

    static ExprValue Outcome(ExprValue sample, string source)
    {
        using (var context = new ExprContext(sample["dialect"].AsString()))
        {
            context.SetOption("max_steps", 3000000);
            if (sample.TryGetItem("options", out ExprValue options))
            {
                foreach (ExprValue option in options.Items) context.SetOption(option.AsString(), true);
            }
            if (sample.TryGetItem("vars", out ExprValue variables))
            {
                foreach (ExprValue name in variables.Keys) context[name.AsString()] = variables[name];
            }
            return context.Compile(source).RunValue();
        }
    }

    static bool Agrees(ExprValue got, ExprValue want, double tolerance)
    {
        if (got == want) return true;
        if (got.IsNumber && want.IsNumber)
        {
            return Math.Abs(got.AsDouble() - want.AsDouble()) <= tolerance * Math.Max(1, Math.Abs(want.AsDouble()));
        }
        if (got.Kind != want.Kind || got.Kind == ExprValueKind.String) return false;
        if (got.Items.Count != want.Items.Count) return false;
        for (int index = 0; index < got.Items.Count; index++)
        {
            if (!Agrees(got.Items[index], want.Items[index], tolerance)) return false;
            if (got.Kind == ExprValueKind.Map && got.Keys[index].ToString() != want.Keys[index]) return false;
        }
        return true;
    }
}

// The time of one formula by each way in, beside a C# delegate for it. In the binding's folder:
//     mcs -optimize -out:/tmp/Bench.exe bench/Bench.cs -recurse:'LibExpr/*.cs' && mono /tmp/Bench.exe

using System;
using System.Diagnostics;
using LibExpr;

static class Bench
{
    const string Source = "(10 + x * 1.5) * 100 / (100 + x)";
    const int Rows = 1000;

    static void Measure(string name, Action<double> step, int rows = 1)
    {
        int count = rows == 1 ? 500000 : 5000;
        double best = double.PositiveInfinity;
        for (int round = 0; round < 5; round++)
        {
            Stopwatch watch = Stopwatch.StartNew();
            for (int index = 0; index < count; index++) step(index);
            best = Math.Min(best, watch.Elapsed.TotalMilliseconds);
        }
        Console.WriteLine($"{name,-36} {best * 1e6 / count / rows,8:F1} ns");
    }

    static void Main()
    {
        double[] x = { 0 }, column = new double[Rows], results = new double[Rows];
        var context = new ExprContext { ["y"] = 0.0 };
        context.Bind("x", x);
        context.SetFunction("same", value => value);
        ExprProgram program = context.Compile(Source), byName = context.Compile(Source.Replace('x', 'y'));
        ExprProgram calling = context.Compile("same(x) + " + Source);
        ExprKernel kernel = context.CompileKernel(Source, "x");

        Measure("the formula in C#", i => x[0] = (10 + i * 1.5) * 100 / (100 + i));
        Measure("Run, bound variable", i => { x[0] = i; program.Run(); });
        Measure("set by name, then Run", i => { context["y"] = i; byName.Run(); });
        Measure("a host function, in a program", i => { x[0] = i; calling.Run(); });
        Measure("Call", i => kernel.Call(i));
        Measure("Map, a row of 1,000", i => kernel.Map(results, column), Rows);
        Measure("Eval", i => { x[0] = i; context.Eval(Source); });
    }
}

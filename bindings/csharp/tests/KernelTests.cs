using System;
using System.Linq;
using LibExpr;
using static Suite;

static class KernelTests
{
    static ExprKernel Kernel(string source, params string[] parameters)
    {
        using (var context = new ExprContext()) return context.CompileKernel(source, parameters);
    }

    public static void Calls()
    {
        Equal(Kernel("42").Call(), 42);
        Equal(Kernel("-a", "a").Call(1), -1);
        Equal(Kernel("a*10 + b", "a", "b").Call(1, 2), 12);
        Equal(Kernel("a*100 + b*10 + c", "a", "b", "c").Call(1, 2, 3), 123);
        Equal(Kernel("a*1e3 + b*100 + c*10 + d", "a", "b", "c", "d").Call(1, 2, 3, 4), 1234);
        ExprKernel five = Kernel("a*10 + é", "a", "b", "c", "d", "é");
        Equal(five.Call(1, 2, 3, 4, 5), 15);
        Equal(five.ParameterCount, 5);
        Throws<ArgumentException>(() => five.Call(1, 2, 3, 4), "takes 5");
        Throws<ArgumentException>(() => five.Call(new double[6]), "takes 5");
    }

    public static void TiersAndPurity()
    {
        var context = new ExprContext();
        context.SetOption("jit", 0);
        ExprKernel kernel = context.CompileKernel("x + 1", "x");
        Items(new[] { kernel.Tier, kernel.MapTier }, ExprTier.Interpreter, ExprTier.Columns);
        True(kernel.GetListing().Contains("interpreter"), "the listing names no tier");
        context.SetFunction("impure", () => 1);
        Fails(ExprErrorKind.ReadOnly, () => context.CompileKernel("impure()"));
    }

    public static void ColumnsOfEachType()
    {
        ExprKernel kernel = Kernel("a * b + c", "a", "b", "c");
        var doubles = new double[2];
        kernel.Map(doubles, new[] { 1, 2 }, new[] { 3f, 4f }, 0.5);
        Items(doubles, 3.5, 8.5);
        int[] ints = { 1, 2, 3 };
        kernel.Map(2, ints, ints, 2.5, doubles);
        Items(ints, 6, 13, 3);
        kernel.Map(new float[0], new double[0], 1, 2);
    }

    public static void ColumnsAreChecked()
    {
        ExprKernel kernel = Kernel("a", "a");
        var three = new double[3];
        Throws<ArgumentException>(() => kernel.Map(three), "inputs is 0");
        Throws<ArgumentException>(() => kernel.Map(three, new double[2]), "2 rows, not 3");
        Throws<ArgumentException>(() => kernel.Map(three, new double[4]), "4 rows, not 3");
        Throws<ArgumentException>(() => kernel.Map(three, default(ExprColumn)), "no array");
        Throws<ArgumentException>(() => kernel.Map(new ExprColumn(three, 0, 0), 1), "repeat");
        Fails(ExprErrorKind.Argument, () => kernel.Map(2, new ExprColumn(three, 0, 0), 1));
        Throws<ArgumentOutOfRangeException>(() => kernel.Map(-1, three, three));
        Throws<ArgumentOutOfRangeException>(() => new ExprColumn(three, 4));
        Throws<ArgumentOutOfRangeException>(() => new ExprColumn(three, -1));
    }

    /// <summary>Views of one array, which may overlap or reach outside it, against a plain loop.</summary>
    public static void OffsetsAndStrides()
    {
        ExprKernel kernel = Kernel("a + 1000", "a");
        int[] strides = { 1, 1, 2, 3, -1, -2, 0, int.MaxValue, int.MinValue };
        var random = new Random(1);
        for (int round = 0; round < 3000; round++)
        {
            float[] data = Enumerable.Range(0, random.Next(100)).Select(index => (float)index).ToArray();
            int from = random.Next(data.Length + 1), to = random.Next(data.Length + 1);
            int fromStride = strides[random.Next(9)], toStride = strides[random.Next(6)];
            int rows = random.Next(1 << random.Next(7));
            float[] want = (float[])data.Clone();
            bool fits = true;
            for (long row = 0; row < rows && fits; row++)
            {
                long read = from + row * fromStride, written = to + row * toStride;
                fits = Math.Min(read, written) >= 0 && Math.Max(read, written) < data.Length;
                if (fits) want[written] = data[read] + 1000;
            }
            var input = new ExprColumn(data, from, fromStride);
            var output = new ExprColumn(data, to, toStride);
            if (fits) kernel.Map(rows, output, input);
            else Throws<ArgumentException>(() => kernel.Map(rows, output, input), "rows");
            if (fits) Items(data, want);
        }
    }

    public static void ARowThatFailsIsNamed()
    {
        int[] output = { -1, -1, -1, -1 };
        Action map = () => Kernel("6 / x", "x").Map(output, new[] { 1, 2, 0, 3 });
        Equal(Fails(ExprErrorKind.Overflow, map).Row, 2);
        Items(output, 6, 3, -1, -1);
    }
}

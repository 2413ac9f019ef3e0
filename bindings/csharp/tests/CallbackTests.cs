using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.CompilerServices;
using LibExpr;
using static LibExpr.ExprErrorKind;
using static Suite;

static class CallbackTests
{
    public static void FunctionsOverNumbers()
    {
        var context = new ExprContext();
        context.SetFunction("none_of", () => 7);
        context.SetFunction("one_of", a => -a);
        context.SetFunction("two_of", (a, b) => a - b);
        context.SetFunction("three_of", (a, b, c) => a - b / c);
        context.SetFunction("all_of", 0, ExprContext.Variadic, args => args.Sum());
        Collect();
        Equal(
            context.EvalValue("[none_of(), one_of(1), two_of(5, 3), three_of(9, 4, 2), all_of(), all_of(1, 2, 3, 4)]"),
            ExprValue.List(7, -1, 2, 7, 0, 10));
        Fails(Arity, () => context.Eval("two_of(1)"));
        context.RemoveFunction("one_of");
        Fails(UnknownName, () => context.Eval("one_of(1)"));
        Fails(Argument, () => context.SetFunction("f", 2, 1, args => 0), "no range");
        Throws<ArgumentNullException>(() => context.SetFunction("f", (Func<double>)null));
    }

    public static void FunctionsOverValues()
    {
        var context = new ExprContext();
        ExprValue[] kept = null;
        context.SetValueFunction("pack", 1, 3, args => ExprValue.List(kept = args));
        Equal(context.EvalValue("pack({a: 'é'}, none)"), context.EvalValue("[{a: 'é'}, none]"));
        Equal(kept[0]["a"], "é");
        Fails(Limit, () => context.Eval("let a = 1; for i in range(300) { a = [a] }; pack(a)"), "256");
    }

    public static void TheResolver()
    {
        var context = new ExprContext();
        context.SetResolver(new Dictionary<string, ExprValue> { ["é.b"] = 2, ["empty"] = null }.TryGetValue);
        Equal(context.EvalValue("[é.b, empty]"), ExprValue.List(2, ExprValue.None));
        Fails(UnknownName, () => context.Eval("other"));
        context.SetResolver(null);
        Fails(UnknownName, () => context.Compile("empty"));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    static double Raise(Exception exception) => throw exception;

    public static void AnExceptionComesBackAsItself()
    {
        var context = new ExprContext();
        context.SetOption("jit", 2);
        Exception own = null;
        context.SetFunction("f", () => Raise(own), pure: true);
        context.SetValueFunction("g", 0, 0, args => Raise(own));
        context.SetResolver((string name, out ExprValue value) => (value = Raise(own)).IsNumber);
        foreach (Action run in new Action[]
        {
            () => context.Eval("f()"),
            () => context.EvalValue("g()"),
            () => context.Compile("unknown").Run(),
            () => context.CompileKernel("unknown"),
            () => context.CompileKernel("f()").Call(),
            () => context.CompileKernel("f()").Map(new double[3]),
        })
        {
            own = new KeyNotFoundException();
            True(Throws<KeyNotFoundException>(run) == own, "it is another exception");
            True(own.StackTrace.Contains(nameof(Raise)), "its stack trace is lost");
            Fails(Syntax, () => context.Eval("1 +"));
        }
    }

    public static void RunsNest()
    {
        var context = new ExprContext();
        context.SetFunction("broken", () => throw new FormatException());
        context.SetFunction("down", n =>
        {
            Throws<FormatException>(() => context.Eval("broken()"));
            using (ExprProgram inner = context.Compile($"down({n - 1})")) return n == 0 ? 0 : 1 + inner.Run();
        });
        Equal(context.Eval("down(20)"), 20);
        context.SetFunction("forever", () => context.Eval("forever()"));
        Fails(Limit, () => context.Eval("forever()"));
    }

    public static void AFunctionMayReplaceItself()
    {
        var context = new ExprContext();
        context.SetOption("jit", 2);
        context.SetFunction("f", x =>
        {
            for (int round = 0; round < 20; round++) context.SetFunction("f", y => y);
            Collect();
            return x;
        });
        Equal(context.Eval("f(1) + f(2)"), 3);
    }
}

using System;
using System.Diagnostics;
using System.Linq;
using System.Threading;
using LibExpr;
using static Suite;

static class ThreadTests
{
    /// <summary>Programs share counts and pages with their context, which a free on another thread would corrupt.</summary>
    public static void TheFinaliserNeverFreesUnderTheOwner()
    {
        var context = new ExprContext { ["x"] = 1.0 };
        context.SetOption("jit", 2);
        context.SetFunction("f", x => x);
        var done = new ManualResetEventSlim();
        OnThreads(
            () =>
            {
                try
                {
                    ExprProgram kept = context.Compile("f(x) + 1");
                    for (int round = 0; round < 20000; round++)
                    {
                        context["x"] = round;
                        ExprProgram dropped = context.Compile("x * 2");
                        if (round % 8 == 0) Equal(dropped.Run(), round * 2);
                        for (int run = 0; run < 20; run++) True(kept.Run() == round + 1, "a wrong result");
                        if (round % 64 == 0) new ExprContext().Compile("1").Run();
                    }
                }
                finally
                {
                    done.Set();
                }
            },
            () =>
            {
                while (!done.Wait(2)) GC.Collect(0);
            });
    }

    public static void TheFinaliserDoesNotWaitForARun() => OnThreads(() =>
    {
        var context = new ExprContext();
        OnThreads(() => context.Compile("1"));
        context.SetFunction("collect", () => { Collect(); return 1; });
        Equal(context.Eval("collect()"), 1);
    });

    public static void AbandonedProgramsDoNotPileUp()
    {
        var context = new ExprContext();
        string source = "1 # " + new string('x', 4 << 20);
        long[] resident = Enumerable.Range(0, 24).Select(round =>
        {
            OnThreads(() => context.Compile(source));
            Collect();
            return Process.GetCurrentProcess().WorkingSet64;
        }).ToArray();
        True(resident[23] - resident[3] < 40 << 20, $"{resident[23] - resident[3]} bytes are kept");
    }

    public static void ThreadsTakeTurnsAtAContext()
    {
        var context = new ExprContext { ["count"] = 0 };
        ExprProgram program = context.Compile("count += 1");
        Action work = () =>
        {
            for (int round = 0; round < 20000; round++) program.Run();
        };
        OnThreads(work, work, work);
        Equal(context["count"], 60000);
    }

    public static void ThreadsShareAKernelAndKeepTheirOwnExceptions()
    {
        var context = new ExprContext();
        context.SetFunction("f", x => x < 0 ? throw new FormatException($"{-x}") : x * 2, pure: true);
        ExprKernel kernel = context.CompileKernel("f(x)", "x");
        Func<int, Action> work = id => () =>
        {
            for (int round = 0; round < 200; round++)
            {
                Equal(kernel.Call(round), round * 2);
                Throws<FormatException>(() => kernel.Call(-id), $"{id}");
            }
        };
        OnThreads(work(1), work(2), work(3));
    }

    public static void DisposingWaitsForRunsOnOtherThreads()
    {
        foreach (bool isKernel in new[] { false, true })
        {
            var context = new ExprContext();
            var entered = new ManualResetEventSlim();
            context.SetFunction("slow", x => { entered.Set(); Thread.Sleep(20); return x; }, pure: true);
            ExprKernel kernel = context.CompileKernel("slow(1) + slow(2)");
            OnThreads(
                () => Equal(isKernel ? kernel.Call() : context.Eval("slow(1) + slow(2)"), 3),
                () => { entered.Wait(); kernel.Dispose(); context.Dispose(); Collect(); });
        }
    }

    public static void AnotherThreadInterrupts()
    {
        var context = new ExprContext();
        context.SetOption("max_steps", 0);
        var started = new SemaphoreSlim(0);
        context.SetFunction("start", () => started.Release(), pure: true);
        const string Endless = "let n = start(); while true { n += 1 }";
        foreach (Action run in new Action[] { () => context.Eval(Endless), () => context.CompileKernel(Endless).Call() })
        {
            OnThreads(() => Fails(ExprErrorKind.Interrupted, run), () => { started.Wait(); context.Interrupt(); });
        }
        Equal(context.Eval("1"), 1);
    }
}

using System;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Reflection;
using System.Threading;
using LibExpr;

/// <summary>Runs each public method of the classes whose names end in Tests, and has what they share.</summary>
static class Suite
{
    static int Main()
    {
        // Its decimal comma and its dotless i would show in any result that depended on the culture.
        CultureInfo.CurrentCulture = CultureInfo.DefaultThreadCurrentCulture = new CultureInfo("tr-TR");
        MethodInfo[] tests = typeof(Suite).Assembly.GetTypes()
            .Where(type => type.Name.EndsWith("Tests", StringComparison.Ordinal))
            .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
            .ToArray();
        int failed = 0;
        foreach (MethodInfo test in tests)
        {
            try
            {
                test.Invoke(null, null);
            }
            catch (TargetInvocationException failure)
            {
                failed++;
                Console.WriteLine($"FAILED {test.Name}: {failure.InnerException}");
            }
        }
        Console.WriteLine($"{tests.Length - failed} tests passed, {failed} failed");
        return failed == 0 && tests.Length > 0 ? 0 : 1;
    }

    public static void True(bool holds, string otherwise)
    {
        if (!holds) throw new Exception(otherwise);
    }

    public static void Equal<T>(T got, T want) =>
        True(EqualityComparer<T>.Default.Equals(got, want), $"got {got}, not {want}");

    public static void Items<T>(IEnumerable<T> got, params T[] want) =>
        True(got.SequenceEqual(want), $"got {string.Join(" ", got)}");

    public static T Throws<T>(Action action, string part = "") where T : Exception
    {
        try
        {
            action();
        }
        catch (T exception) when (exception.GetType() == typeof(T) && exception.Message.Contains(part))
        {
            return exception;
        }
        throw new Exception($"no {typeof(T).Name} was thrown");
    }

    public static ExprException Fails(ExprErrorKind kind, Action action, string part = "")
    {
        ExprException exception = Throws<ExprException>(action, part);
        Equal(exception.Kind, kind);
        return exception;
    }

    /// <summary>A thread each. Once ended, it leaves nothing on a stack for a collector to find.</summary>
    public static void OnThreads(params Action[] actions)
    {
        Exception failure = null;
        Thread[] threads = Array.ConvertAll(actions, action => new Thread(() =>
        {
            try
            {
                action();
            }
            catch (Exception exception)
            {
                failure = exception;
            }
        }, 256 * 1024));
        foreach (Thread thread in threads) thread.Start();
        foreach (Thread thread in threads) True(thread.Join(60000), "a thread hangs");
        if (failure != null) throw new Exception("a thread failed", failure);
    }

    public static void Collect()
    {
        for (int round = 0; round < 2; round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
    }
}

using System;
using System.Collections;
using System.Collections.Generic;
using System.Collections.Specialized;
using LibExpr;
using static LibExpr.ExprErrorKind;
using static Suite;

static class ValueTests
{
    static ExprValue Eval(string source, ExprValue x, string dialect = "standard") =>
        new ExprContext(dialect) { ["x"] = x }.EvalValue(source);

    static ExprValue Nested(int depth) => depth == 0 ? 1 : ExprValue.List(Nested(depth - 1));

    public static void ValuesComeBackAsTheyWent()
    {
        ExprValue map = ExprValue.From(new OrderedDictionary { ["z"] = null, ["a"] = new Hashtable() });
        ExprValue list = ExprValue.List(map, ExprValue.List(), map);
        foreach (ExprValue value in new[] { ExprValue.None, 0.1, double.NaN, "", "a\0b", "\uFEFFé😀", map, list })
        {
            Equal(Eval("x", value), value);
            Equal(Eval("x", value).GetHashCode(), value.GetHashCode());
        }
        Equal(1 / Eval("x", -0.0).AsDouble(), double.NegativeInfinity);
        Equal(Eval("keys(x)", map), ExprValue.List("z", "a"));
    }

    public static void UnlikeValuesDiffer()
    {
        ExprValue[] all = new List<ExprValue>(
            Eval("[none, 0, 0.5, nan, '', '0', [], {}, [0], [1], {a: 0}, {b: 0}, 2^53]", 0).Items)
        {
            (1L << 53) + 1, long.MaxValue, 9223372036854775808.0,
        }.ToArray();
        for (int left = 0; left < all.Length; left++)
        {
            for (int right = 0; right < all.Length; right++) Equal(all[left] == all[right], left == right);
        }
    }

    public static void IntegersStayIntegers()
    {
        Equal(Eval("x / 2", 7, "fusion").Kind, ExprValueKind.Int);
        Equal(Eval("x / 2", 7f, "fusion"), 3.5);
        Equal(ExprValue.List((byte)1, (short)2, (ushort)3, 4u, 5ul, true, 'c').ToString(), "[1, 2, 3, 4, 5, 1, \"c\"]");
        Fails(Overflow, () => Eval("x", (1L << 53) + 1));
        Fails(Overflow, () => Eval("x", ulong.MaxValue));
        Equal(Eval("x", 1L << 53).AsInt64(), 1L << 53);
    }

    public static void ReadingAValue()
    {
        ExprValue orc = Eval("{name: 'Grok', at: [3, 4.5]}", 0);
        Equal(orc["at"][1].AsDouble(), 4.5);
        Items(orc.Keys, "name", "at");
        True(!orc.TryGetItem("hp", out ExprValue missing) && missing == ExprValue.None, "it has no hp");
        foreach (ExprValue key in new ExprValue[] { -1, 2, 0.5, "x" })
        {
            Fails(ExprErrorKind.Index, () => orc["at"][key].ToString());
        }
        Fails(ExprErrorKind.Type, () => orc["name"].AsDouble());
        Fails(ExprErrorKind.Type, () => orc["at"][1].AsInt64());
        Fails(ExprErrorKind.Type, () => orc.AsString());
        Fails(ExprErrorKind.Type, () => orc["at"].Keys.ToString());
        Fails(ExprErrorKind.Type, () => orc["name"].Items.ToString());
    }

    public static void MapKeys()
    {
        ExprValue map = ExprValue.From(new OrderedDictionary { { 1, "a" }, { 0.5, "b" }, { 1.0, "c" } });
        Items(map.Items, "c", "b");
        Equal(Eval("x", map, "obse")[1], "c");
        Fails(ExprErrorKind.Type, () => ExprValue.Map(new Dictionary<ExprValue, ExprValue> { { map, 1 } }), "key");
    }

    public static void ObjectsWhateverTheCulture()
    {
        Equal(1.5.ToString(), "1,5");
        object[] objects = { 1.5m, 2.5f, DayOfWeek.Tuesday, false, 'i', null, new[] { 1e21 }, (ExprValue)3 };
        Equal(ExprValue.From(objects).ToString(), "[1.5, 2.5, 2, 0, \"i\", none, [1e+21], 3]");
        Equal(Eval("upper(x) + 0.5", "i"), "I0.5");
        Fails(ExprErrorKind.Type, () => ExprValue.From(new[] { DateTime.MinValue }), "DateTime");
        Fails(ExprErrorKind.Type, () => ExprValue.From(new object()), "Object");
        Fails(Argument, () => ExprValue.From("\ud83d"), "surrogate");
    }

    public static void DepthIsLimitedOnASmallStack() => OnThreads(() =>
    {
        Equal(Eval("x", Nested(256)), Nested(256));
        Fails(Limit, () => Nested(257), "256");
        Fails(Limit, () => Eval("[x]", Nested(256)), "256");
        Fails(Limit, () => Eval("let a = 1; for i in range(100000) { a = [a] }; a", 0), "256");
        var itself = new object[2];
        itself[0] = itself[1] = itself;
        Fails(Limit, () => ExprValue.From(itself), "contains itself");
    });

    public static void SharedPartsMeetTheLibrarysLimit()
    {
        object shared = 1;
        for (int level = 0; level < 100; level++) shared = new[] { shared, shared };
        var context = new ExprContext();
        context.SetOption("max_memory", 1 << 20);
        Fails(OutOfMemory, () => context["x"] = ExprValue.From(shared));
    }
}

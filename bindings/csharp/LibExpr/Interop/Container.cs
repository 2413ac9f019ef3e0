using System;
using System.Collections.Generic;

namespace LibExpr.Interop
{
    /// <summary>The parts of a list or a map. They never change.</summary>
    internal sealed class Container
    {
        /// <summary>Bounds the stack of every walk over a value, the host's own too.</summary>
        private const int MaxDepth = 256;

        /// <summary>Null in a list.</summary>
        internal readonly ExprValue[] Keys;
        internal readonly ExprValue[] Items;
        private readonly int depth = 1;
        private volatile Dictionary<ExprValue, int> positions;

        internal Container(ExprValue[] keys, ExprValue[] items)
        {
            Keys = keys;
            Items = items;
            foreach (ExprValue item in items)
            {
                if (item.Container != null) depth = Math.Max(depth, item.Container.depth + 1);
            }
            CheckDepth(depth);
        }

        internal static void CheckDepth(int depth)
        {
            if (depth <= MaxDepth) return;
            throw new ExprException(
                ExprErrorKind.Limit, $"the value is nested more than {MaxDepth} deep, or contains itself");
        }

        /// <summary>A key that comes again keeps its place and takes the later item, as in the library.</summary>
        internal static Container OfEntries(IEnumerable<KeyValuePair<ExprValue, ExprValue>> entries)
        {
            var positions = new Dictionary<ExprValue, int>();
            var keys = new List<ExprValue>();
            var items = new List<ExprValue>();
            foreach (KeyValuePair<ExprValue, ExprValue> entry in entries)
            {
                if (!entry.Key.IsNumber && entry.Key.Kind != ExprValueKind.String)
                {
                    throw new ExprException(ExprErrorKind.Type, "a map's key is a string or a number");
                }
                if (positions.TryGetValue(entry.Key, out int position))
                {
                    items[position] = entry.Value;
                    continue;
                }
                positions.Add(entry.Key, keys.Count);
                keys.Add(entry.Key);
                items.Add(entry.Value);
            }
            return new Container(keys.ToArray(), items.ToArray()) { positions = positions };
        }

        internal bool TryFind(ExprValue key, out ExprValue item)
        {
            if (positions == null)
            {
                var made = new Dictionary<ExprValue, int>(Keys.Length);
                for (int index = 0; index < Keys.Length; index++) made[Keys[index]] = index;
                positions = made;
            }
            bool found = positions.TryGetValue(key, out int position);
            item = found ? Items[position] : ExprValue.None;
            return found;
        }

        internal bool HasSameParts(Container other)
        {
            if (this == other) return true;
            if ((Keys == null) != (other.Keys == null) || Items.Length != other.Items.Length) return false;
            for (int index = 0; index < Items.Length; index++)
            {
                if (Items[index] != other.Items[index]) return false;
                if (Keys != null && Keys[index] != other.Keys[index]) return false;
            }
            return true;
        }
    }
}

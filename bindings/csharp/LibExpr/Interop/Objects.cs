using System;
using System.Collections;
using System.Collections.Generic;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace LibExpr.Interop
{
    /// <summary>Makes values of .NET's own objects.</summary>
    internal static class Objects
    {
        internal static ExprValue ToValue(object value) =>
            ToValue(value, 1, new Dictionary<object, ExprValue>(new ByIdentity()));

        // `done` has the collections that are finished, so that one which is shared is read once.
        private static ExprValue ToValue(object value, int depth, Dictionary<object, ExprValue> done)
        {
            if (value is string || !(value is IEnumerable collection)) return ToScalar(value);
            if (done.TryGetValue(value, out ExprValue known)) return known;
            Container.CheckDepth(depth);
            if (value is IDictionary dictionary)
            {
                var entries = new List<KeyValuePair<ExprValue, ExprValue>>();
                foreach (DictionaryEntry entry in dictionary)
                {
                    ExprValue item = ToValue(entry.Value, depth + 1, done);
                    entries.Add(new KeyValuePair<ExprValue, ExprValue>(ToScalar(entry.Key), item));
                }
                return done[value] = ExprValue.Map(entries);
            }
            var items = new List<ExprValue>();
            foreach (object item in collection) items.Add(ToValue(item, depth + 1, done));
            return done[value] = ExprValue.List(items);
        }

        private static ExprValue ToScalar(object value)
        {
            if (value is ExprValue same) return same;
            switch (Convert.GetTypeCode(value))
            {
                case TypeCode.Empty:
                    return ExprValue.None;
                case TypeCode.String:
                case TypeCode.Char:
                    return Convert.ToString(value, CultureInfo.InvariantCulture);
                case TypeCode.Single:
                case TypeCode.Double:
                case TypeCode.Decimal:
                    return Convert.ToDouble(value, CultureInfo.InvariantCulture);
                case TypeCode.UInt64:
                    return Convert.ToUInt64(value, CultureInfo.InvariantCulture);
                case TypeCode.Object:
                case TypeCode.DBNull:
                case TypeCode.DateTime:
                    throw new ExprException(ExprErrorKind.Type, $"no value stands for a {value.GetType()}");
                default:
                    return Convert.ToInt64(value, CultureInfo.InvariantCulture);
            }
        }

        private sealed class ByIdentity : IEqualityComparer<object>
        {
            bool IEqualityComparer<object>.Equals(object left, object right) => ReferenceEquals(left, right);

            int IEqualityComparer<object>.GetHashCode(object value) => RuntimeHelpers.GetHashCode(value);
        }
    }
}

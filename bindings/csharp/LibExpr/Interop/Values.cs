using System;
using System.Collections.Generic;
using static LibExpr.Interop.Native;

namespace LibExpr.Interop
{
    /// <summary>Converts between <see cref="ExprValue"/> and the library's values.</summary>
    internal static class Values
    {
        /// <summary>A new value of the library, which the caller frees.</summary>
        internal static IntPtr New(ExprValue value)
        {
            if (value.Container == null) return NewScalar(value);
            var built = new Dictionary<object, IntPtr>();
            try
            {
                return NewPart(value, built);
            }
            finally
            {
                foreach (IntPtr container in built.Values) expr_value_free(container);
            }
        }

        /// <summary>Reads a value, and frees it.</summary>
        internal static ExprValue Take(IntPtr owned)
        {
            try
            {
                return Read(owned);
            }
            finally
            {
                expr_value_free(owned);
            }
        }

        internal static ExprValue Read(IntPtr value, int depth = 1)
        {
            switch (expr_value_type(value))
            {
                case EXPR_INT:
                    return expr_value_int(value);
                case EXPR_FLOAT:
                    return expr_value_float(value);
                case EXPR_STRING:
                    UIntPtr length = UIntPtr.Zero;
                    IntPtr text = expr_value_string(value, ref length);
                    return Utf8.Read(text, Fitting(length));
                case EXPR_LIST:
                    return new ExprValue(new Container(null, ReadParts(value, false, depth)));
                case EXPR_MAP:
                    return new ExprValue(new Container(ReadParts(value, true, depth), ReadParts(value, false, depth)));
                default:
                    return ExprValue.None;
            }
        }

        private static ExprValue[] ReadParts(IntPtr container, bool wantsKeys, int depth)
        {
            Container.CheckDepth(depth);
            var parts = new ExprValue[Fitting(expr_value_len(container))];
            for (int index = 0; index < parts.Length; index++)
            {
                var at = (UIntPtr)index;
                IntPtr part = wantsKeys ? expr_value_key_at(container, at) : expr_value_at(container, at);
                parts[index] = Read(part, depth + 1);
            }
            return parts;
        }

        private static int Fitting(UIntPtr length)
        {
            if ((ulong)length <= int.MaxValue) return (int)length;
            throw new ExprException(ExprErrorKind.Limit, "the value is too long for .NET");
        }

        private static IntPtr NewScalar(ExprValue value)
        {
            switch (value.Kind)
            {
                case ExprValueKind.Int:
                    return expr_value_new_int(value.AsInt64());
                case ExprValueKind.Float:
                    return expr_value_new_float(value.AsDouble());
                case ExprValueKind.String:
                    byte[] bytes = Utf8.Terminated(value.AsString());
                    return expr_value_new_string(bytes, (IntPtr)(bytes.Length - 1));
                default:
                    return expr_value_new_none();
            }
        }

        // The library's copies share their items. So a container that occurs 2^60 times is built once, and
        // `built` owns it.
        private static IntPtr NewPart(ExprValue value, Dictionary<object, IntPtr> built)
        {
            Container parts = value.Container;
            if (parts == null) return NewScalar(value);
            if (built.TryGetValue(parts, out IntPtr container)) return expr_value_copy(container);

            built[parts] = container = parts.Keys == null ? expr_value_new_list() : expr_value_new_map();
            for (int index = 0; index < parts.Items.Length; index++)
            {
                IntPtr item = NewPart(parts.Items[index], built);
                IntPtr key = parts.Keys == null ? IntPtr.Zero : NewScalar(parts.Keys[index]);
                int status = parts.Keys == null
                    ? expr_value_push(container, item)
                    : expr_value_insert(container, key, item);
                expr_value_free(key);
                expr_value_free(item);
                if (status != EXPR_OK) throw new ExprException((ExprErrorKind)status, "cannot copy the value");
            }
            return expr_value_copy(container);
        }
    }
}

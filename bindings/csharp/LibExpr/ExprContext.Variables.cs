using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using LibExpr.Interop;
using static LibExpr.Interop.Native;

namespace LibExpr
{
    public sealed partial class ExprContext
    {
        /// <summary>Enough for the names of a frame; a host that makes up names cannot grow it further.</summary>
        private const int MaxEncodedNames = 1024;

        private readonly Dictionary<string, byte[]> encodedNames = new Dictionary<string, byte[]>();

        /// <summary>A variable or a constant. Setting creates a variable, or writes a bound one in place.</summary>
        public ExprValue this[string name]
        {
            get
            {
                using (Turn turn = TakeTurn())
                {
                    turn.Check(expr_get_var_value(turn.Context, Encoded(name), out IntPtr value));
                    return Values.Take(value);
                }
            }
            set
            {
                using (Turn turn = TakeTurn())
                {
                    byte[] encoded = Encoded(name);
                    if (value.Kind == ExprValueKind.Float)
                    {
                        turn.Check(expr_set_var(turn.Context, encoded, value.AsDouble()));
                        return;
                    }
                    IntPtr copy = Values.New(value);
                    int status = expr_set_var_value(turn.Context, encoded, copy);
                    expr_value_free(copy);
                    turn.Check(status);
                }
            }
        }

        /// <summary>Makes a constant: sources cannot assign to it, and work on it is done once.</summary>
        public void SetConstant(string name, ExprValue value)
        {
            using (Turn turn = TakeTurn())
            {
                byte[] encoded = Encoded(name);
                IntPtr copy = Values.New(value);
                int status = expr_set_const_value(turn.Context, encoded, copy);
                expr_value_free(copy);
                EndBinding(turn, status, name);
            }
        }

        /// <summary>Removes a variable, with its binding, or a constant.</summary>
        public void RemoveVariable(string name)
        {
            using (Turn turn = TakeTurn()) EndBinding(turn, expr_remove_var(turn.Context, Encoded(name)), name);
        }

        /// <summary>
        /// Makes a variable of an array's element, which formulas read and write in place. The array is pinned
        /// until the binding ends.
        /// </summary>
        public void Bind(string name, double[] array, int index = 0) => Bind(name, new ExprColumn(array, index));

        /// <summary>As for a <see cref="double"/>. A store rounds.</summary>
        public void Bind(string name, float[] array, int index = 0) => Bind(name, new ExprColumn(array, index));

        /// <summary>As for a <see cref="double"/>. A store truncates, and fails if it does not fit.</summary>
        public void Bind(string name, int[] array, int index = 0) => Bind(name, new ExprColumn(array, index));

        /// <summary>Ends a binding. The variable keeps its value.</summary>
        public void Unbind(string name)
        {
            using (Turn turn = TakeTurn())
            {
                EndBinding(turn, expr_bind_var(turn.Context, Encoded(name), IntPtr.Zero), name);
            }
        }

        private void Bind(string name, ExprColumn cell)
        {
            if (cell.Rows == 0) throw new ArgumentOutOfRangeException("index", "It is past the array's end.");
            using (Turn turn = TakeTurn())
            {
                byte[] encoded = Encoded(name);
                GCHandle pin = GCHandle.Alloc(cell.Array, GCHandleType.Pinned);
                IntPtr address = Pins.Address(pin, cell.ByteOffset);
                int status = cell.Type == EXPR_F64 ? expr_bind_var(turn.Context, encoded, address)
                    : cell.Type == EXPR_F32 ? expr_bind_var_f32(turn.Context, encoded, address)
                    : expr_bind_var_i32(turn.Context, encoded, address);
                if (status != EXPR_OK) pin.Free();
                turn.Check(status);
                family.Repin(name, pin);
            }
        }

        private void EndBinding(Turn turn, int status, string name)
        {
            turn.Check(status);
            family.Repin(name, default(GCHandle));
        }

        // Kept, so that setting a number in each frame makes no garbage.
        private byte[] Encoded(string name)
        {
            if (name != null && encodedNames.TryGetValue(name, out byte[] known)) return known;
            byte[] encoded = Utf8.Name(name);
            if (encodedNames.Count == MaxEncodedNames) encodedNames.Clear();
            return encodedNames[name] = encoded;
        }
    }
}

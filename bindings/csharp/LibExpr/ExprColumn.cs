using System;
using static LibExpr.Interop.Native;

namespace LibExpr
{
    /// <summary>
    /// A view of an array, for a kernel to read or write: row <c>r</c> is the element
    /// <c>offset + r * stride</c>, and the rows go on to the array's end. A stride may be negative, and 0
    /// repeats one input.
    /// </summary>
    public struct ExprColumn
    {
        internal readonly Array Array;
        internal readonly int Type;
        private readonly int offset;
        private readonly int stride;

        /// <summary>A column of doubles.</summary>
        public ExprColumn(double[] array, int offset = 0, int stride = 1) : this(array, EXPR_F64, offset, stride)
        {
        }

        /// <summary>A column of floats. Writing rounds.</summary>
        public ExprColumn(float[] array, int offset = 0, int stride = 1) : this(array, EXPR_F32, offset, stride)
        {
        }

        /// <summary>A column of ints. Writing truncates, and fails if the result does not fit.</summary>
        public ExprColumn(int[] array, int offset = 0, int stride = 1) : this(array, EXPR_I32, offset, stride)
        {
        }

        private ExprColumn(Array array, int type, int offset, int stride)
        {
            Array = array ?? throw new ArgumentNullException(nameof(array));
            if (offset < 0 || offset > array.Length)
            {
                throw new ArgumentOutOfRangeException(nameof(offset), "It is outside the array.");
            }
            Type = type;
            this.offset = offset;
            this.stride = stride;
        }

        /// <summary>How many rows fit in the array; null if one element repeats without end.</summary>
        internal int? Rows
        {
            get
            {
                if (Array == null) throw new ArgumentException("A column has no array.");
                if (offset == Array.Length) return 0;
                if (stride == 0) return null;
                return (stride > 0 ? (Array.Length - 1 - offset) / stride : -offset / stride) + 1;
            }
        }

        internal long ByteOffset => offset * ElementSize;

        // One that leaves the array at its first step is never taken, and may not fit in a 32-bit address.
        internal IntPtr ByteStride => (IntPtr)((Rows == 1 ? 1 : stride) * ElementSize);

        private long ElementSize => Type == EXPR_F64 ? sizeof(double) : sizeof(float);

        /// <summary>The whole array.</summary>
        public static implicit operator ExprColumn(double[] array) => new ExprColumn(array);

        /// <summary>The whole array.</summary>
        public static implicit operator ExprColumn(float[] array) => new ExprColumn(array);

        /// <summary>The whole array.</summary>
        public static implicit operator ExprColumn(int[] array) => new ExprColumn(array);

        /// <summary>One input for every row.</summary>
        public static implicit operator ExprColumn(double value) => new ExprColumn(new[] { value }, 0, 0);

        /// <summary>This, or a copy if writing the output could change a row before it is read.</summary>
        internal ExprColumn ApartFrom(ExprColumn output, int rows)
        {
            if (Array != output.Array || rows < 2) return this;
            bool isBeside = Highest(rows) < output.Lowest(rows) || output.Highest(rows) < Lowest(rows);
            int gap = Math.Abs(offset - output.offset);
            // In place, or another field of the same records.
            bool isInStep = stride == output.stride && (gap == 0 || (stride != 0 && gap % stride != 0));
            return isBeside || isInStep ? this : new ExprColumn((Array)Array.Clone(), Type, offset, stride);
        }

        private int Lowest(int rows) => Math.Min(offset, offset + (rows - 1) * stride);

        private int Highest(int rows) => Math.Max(offset, offset + (rows - 1) * stride);
    }
}

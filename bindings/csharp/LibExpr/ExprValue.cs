using System;
using System.Collections.Generic;
using System.Linq;
using LibExpr.Interop;

namespace LibExpr
{
    /// <summary>
    /// None, a number, a string, a list or a map. It never changes, needs no disposing, and is nested at most
    /// 256 deep. Reading it as another kind throws <see cref="ExprException"/>.
    /// </summary>
    public struct ExprValue : IEquatable<ExprValue>
    {
        private const double TwoToThe63 = 9223372036854775808.0;

        private readonly long bits;
        private readonly object reference;

        private ExprValue(ExprValueKind kind, long bits, object reference)
        {
            Kind = kind;
            this.bits = bits;
            this.reference = reference;
        }

        internal ExprValue(Container container)
            : this(container.Keys == null ? ExprValueKind.List : ExprValueKind.Map, 0, container)
        {
        }

        /// <summary>No value. This is the default.</summary>
        public static ExprValue None => default(ExprValue);

        /// <summary>What it holds.</summary>
        public ExprValueKind Kind { get; }

        /// <summary>Whether it is an int or a float.</summary>
        public bool IsNumber => Kind == ExprValueKind.Int || Kind == ExprValueKind.Float;

        /// <summary>The items of a list or a map, in order.</summary>
        public IReadOnlyList<ExprValue> Items => Array.AsReadOnly(Parts.Items);

        /// <summary>The keys of a map, in order.</summary>
        public IReadOnlyList<ExprValue> Keys => Array.AsReadOnly(Expect(ExprValueKind.Map).Parts.Keys);

        internal Container Container => reference as Container;

        private Container Parts => Container ?? throw WrongKind("List or Map");

        /// <summary>The item of a list at a position from 0, or of a map under a key.</summary>
        public ExprValue this[ExprValue key] =>
            TryGetItem(key, out ExprValue item)
                ? item
                : throw new ExprException(ExprErrorKind.Index, $"the value has no item {key}");

        /// <summary>A float.</summary>
        public static implicit operator ExprValue(double value) =>
            new ExprValue(ExprValueKind.Float, BitConverter.DoubleToInt64Bits(value), null);

        /// <summary>An int.</summary>
        public static implicit operator ExprValue(long value) => new ExprValue(ExprValueKind.Int, value, null);

        /// <summary>An int, if it fits in a <see cref="long"/>.</summary>
        public static implicit operator ExprValue(ulong value) =>
            value <= long.MaxValue
                ? (long)value
                : throw new ExprException(ExprErrorKind.Overflow, "the integer does not fit in a long");

        // Without these four, a small integer would fit both `long` and `ulong`, and not compile.

        /// <summary>An int.</summary>
        public static implicit operator ExprValue(int value) => (long)value;

        /// <summary>An int.</summary>
        public static implicit operator ExprValue(uint value) => (long)value;

        /// <summary>An int.</summary>
        public static implicit operator ExprValue(ushort value) => (long)value;

        /// <summary>An int.</summary>
        public static implicit operator ExprValue(byte value) => (long)value;

        /// <summary>A string of one character.</summary>
        public static implicit operator ExprValue(char value) => value.ToString();

        /// <summary>The int 1 or 0.</summary>
        public static implicit operator ExprValue(bool value) => value ? 1L : 0L;

        /// <summary>A string, which cannot hold a lone surrogate; none for null.</summary>
        public static implicit operator ExprValue(string value)
        {
            if (value == null) return None;
            if (!Utf8.HasLoneSurrogate(value)) return new ExprValue(ExprValueKind.String, 0, value);
            throw new ExprException(ExprErrorKind.Argument, "a string cannot hold a lone surrogate");
        }

        /// <summary>As <see cref="Equals(ExprValue)"/>.</summary>
        public static bool operator ==(ExprValue left, ExprValue right) => left.Equals(right);

        /// <summary>The opposite of <see cref="Equals(ExprValue)"/>.</summary>
        public static bool operator !=(ExprValue left, ExprValue right) => !left.Equals(right);

        /// <summary>A list of these items.</summary>
        public static ExprValue List(params ExprValue[] items) => List((IEnumerable<ExprValue>)items);

        /// <summary>A list of these items.</summary>
        public static ExprValue List(IEnumerable<ExprValue> items) =>
            new ExprValue(new Container(null, items.ToArray()));

        /// <summary>A map of these entries, in their order. A key is a string or a number.</summary>
        public static ExprValue Map(IEnumerable<KeyValuePair<ExprValue, ExprValue>> entries) =>
            new ExprValue(Container.OfEntries(entries ?? throw new ArgumentNullException(nameof(entries))));

        /// <summary>
        /// A copy of null, a Boolean, a number, an enum, a string, a value, or an
        /// <see cref="System.Collections.IDictionary"/> or other collection of those.
        /// </summary>
        public static ExprValue From(object value) => Objects.ToValue(value);

        /// <summary>The number in a float or an int.</summary>
        public double AsDouble() =>
            Kind == ExprValueKind.Int ? bits : BitConverter.Int64BitsToDouble(Expect(ExprValueKind.Float).bits);

        /// <summary>The number in an int, or in a float that is whole.</summary>
        public long AsInt64() => IsWhole(out long whole) ? whole : throw WrongKind("a whole number");

        /// <summary>The text of a string.</summary>
        public string AsString() => (string)Expect(ExprValueKind.String).reference;

        /// <summary>As the indexer, but false if there is no such item.</summary>
        public bool TryGetItem(ExprValue key, out ExprValue item)
        {
            if (Parts.Keys != null) return Parts.TryFind(key, out item);
            bool found = key.IsWhole(out long index) && index >= 0 && index < Parts.Items.Length;
            item = found ? Parts.Items[index] : None;
            return found;
        }

        /// <summary>Compares deeply, a map's order too. An int equals the same float, and NaN itself.</summary>
        public bool Equals(ExprValue other)
        {
            if (IsWhole(out long whole)) return other.IsWhole(out long otherWhole) && whole == otherWhole;
            if (Kind != other.Kind) return false;
            if (Kind == ExprValueKind.Float) return AsDouble().Equals(other.AsDouble());
            return Container?.HasSameParts(other.Container) ?? Equals(reference, other.reference);
        }

        /// <inheritdoc/>
        public override bool Equals(object obj) => obj is ExprValue other && Equals(other);

        /// <inheritdoc/>
        public override int GetHashCode()
        {
            if (IsWhole(out long whole)) return whole.GetHashCode();
            if (Kind == ExprValueKind.Float) return double.IsNaN(AsDouble()) ? 0 : bits.GetHashCode();
            return Container?.Items.Length ?? reference?.GetHashCode() ?? 0;
        }

        /// <summary>The value as <c>str</c> of the standard dialect writes it, whatever the culture.</summary>
        public override string ToString()
        {
            if (Kind == ExprValueKind.String) return AsString();
            ExprLibrary.Load();
            IntPtr value = Values.New(this);
            IntPtr text = Native.expr_value_text(value);
            Native.expr_value_free(value);
            if (text != IntPtr.Zero) return Values.Take(text).AsString();
            throw new ExprException(ExprErrorKind.StringTooLong, "the value is too long to write");
        }

        private bool IsWhole(out long whole)
        {
            whole = bits;
            if (Kind != ExprValueKind.Float) return Kind == ExprValueKind.Int;
            double number = AsDouble();
            whole = unchecked((long)number);
            return number >= -TwoToThe63 && number < TwoToThe63 && whole == number;
        }

        private ExprValue Expect(ExprValueKind kind) => Kind == kind ? this : throw WrongKind(kind.ToString());

        private ExprException WrongKind(string wanted) =>
            new ExprException(ExprErrorKind.Type, $"the value is of the kind {Kind}, not {wanted}");
    }
}

using System;
using System.Text;

namespace LibExpr.Interop
{
    /// <summary>A source as the library gets it, and the way back from its offsets to the string's.</summary>
    internal struct Source
    {
        internal readonly byte[] Bytes;
        private readonly bool isUtf16;

        internal Source(string source)
        {
            if (source == null) throw new ArgumentNullException(nameof(source));
            // UTF-8 cannot carry a lone surrogate. In UTF-16 the library reports it like any stray character.
            isUtf16 = Utf8.HasLoneSurrogate(source);
            Bytes = isUtf16 ? MarkedUtf16(source) : Utf8.Terminated(source);
        }

        internal IntPtr Length => (IntPtr)(isUtf16 ? Bytes.Length : Bytes.Length - 1);

        /// <summary>Whether its first NUL is its end.</summary>
        internal bool IsTerminated => !isUtf16 && Array.IndexOf(Bytes, (byte)0) == Bytes.Length - 1;

        internal int IndexAt(UIntPtr offset)
        {
            if (Bytes == null) return 0;
            int bytes = (int)Math.Min((ulong)offset, (ulong)Length);
            return isUtf16 ? Math.Max(bytes / 2 - 1, 0) : Encoding.UTF8.GetCharCount(Bytes, 0, bytes);
        }

        private static byte[] MarkedUtf16(string source)
        {
            char[] units = ("\uFEFF" + source).ToCharArray();
            var bytes = new byte[Buffer.ByteLength(units)];
            Buffer.BlockCopy(units, 0, bytes, 0, bytes.Length);
            return bytes;
        }
    }
}

using System;
using System.Runtime.InteropServices;
using System.Text;

namespace LibExpr.Interop
{
    /// <summary>Text on its way to and from the library.</summary>
    internal static class Utf8
    {
        /// <summary>Whether a surrogate lacks its other half, which an encoder would replace in silence.</summary>
        internal static bool HasLoneSurrogate(string text)
        {
            for (int index = 0; index < text.Length; index++)
            {
                if (!char.IsSurrogate(text[index])) continue;
                if (!char.IsSurrogatePair(text, index++)) return true;
            }
            return false;
        }

        /// <summary>The bytes of the text, and a NUL.</summary>
        internal static byte[] Terminated(string text)
        {
            var bytes = new byte[Encoding.UTF8.GetByteCount(text) + 1];
            Encoding.UTF8.GetBytes(text, 0, text.Length, bytes, 0);
            return bytes;
        }

        internal static byte[] Name(string name)
        {
            if (name == null) throw new ArgumentNullException(nameof(name));
            if (name.IndexOf('\0') >= 0 || HasLoneSurrogate(name))
            {
                throw new ExprException(ExprErrorKind.Argument, "a name cannot hold a NUL or a lone surrogate");
            }
            return Terminated(name);
        }

        internal static string Read(IntPtr text, int length)
        {
            var bytes = new byte[length];
            Marshal.Copy(text, bytes, 0, length);
            return Encoding.UTF8.GetString(bytes);
        }

        internal static string Read(IntPtr terminated)
        {
            int length = 0;
            while (Marshal.ReadByte(terminated, length) != 0) length++;
            return Read(terminated, length);
        }
    }
}

using System;
using System.Runtime.InteropServices;

namespace LibExpr.Interop
{
    /// <summary>Arrays that stay in place for the length of one call.</summary>
    internal sealed class Pins : IDisposable
    {
        private readonly GCHandle[] handles;
        private int count;

        internal Pins(int capacity)
        {
            handles = new GCHandle[capacity];
        }

        internal static IntPtr Address(GCHandle pin, long byteOffset) =>
            IntPtr.Size == sizeof(long)
                ? new IntPtr(pin.AddrOfPinnedObject().ToInt64() + byteOffset)
                : pin.AddrOfPinnedObject() + (int)byteOffset;

        internal IntPtr Add(Array array, long byteOffset)
        {
            GCHandle pin = GCHandle.Alloc(array, GCHandleType.Pinned);
            handles[count++] = pin;
            return Address(pin, byteOffset);
        }

        public void Dispose()
        {
            while (count > 0) handles[--count].Free();
        }
    }
}

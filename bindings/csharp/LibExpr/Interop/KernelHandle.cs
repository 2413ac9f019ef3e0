using System;
using System.Runtime.InteropServices;

namespace LibExpr.Interop
{
    /// <summary>Owns a kernel, which any thread may free once no call is using it.</summary>
    internal sealed class KernelHandle : SafeHandle
    {
        internal KernelHandle(IntPtr kernel) : base(IntPtr.Zero, true)
        {
            SetHandle(kernel);
        }

        public override bool IsInvalid => handle == IntPtr.Zero;

        protected override bool ReleaseHandle()
        {
            Native.expr_kernel_free(handle);
            return true;
        }
    }
}

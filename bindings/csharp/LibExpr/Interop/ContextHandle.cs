using System;
using System.Runtime.InteropServices;

namespace LibExpr.Interop
{
    /// <summary>Owns a context, and through <see cref="Family"/> all that must go with it.</summary>
    internal sealed class ContextHandle : SafeHandle
    {
        internal readonly Family Family = new Family();

        internal ContextHandle(IntPtr context) : base(IntPtr.Zero, true)
        {
            SetHandle(context);
        }

        public override bool IsInvalid => handle == IntPtr.Zero;

        protected override bool ReleaseHandle()
        {
            // The finaliser never waits long here: whoever holds the lock also keeps this reachable.
            lock (Family)
            {
                Native.expr_free(handle);
                Family.Clear();
            }
            return true;
        }
    }
}

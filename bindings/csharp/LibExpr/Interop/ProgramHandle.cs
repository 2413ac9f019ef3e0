using System;
using System.Runtime.InteropServices;

namespace LibExpr.Interop
{
    /// <summary>
    /// Owns a program. Its context may be running on another thread when this is finalised, so releasing only
    /// leaves the program for that context to free.
    /// </summary>
    internal sealed class ProgramHandle : SafeHandle
    {
        private readonly Family family;

        internal ProgramHandle(IntPtr program, Family family) : base(IntPtr.Zero, true)
        {
            this.family = family;
            family.Adopt(program);
            SetHandle(program);
        }

        public override bool IsInvalid => handle == IntPtr.Zero;

        protected override bool ReleaseHandle()
        {
            family.Abandon(handle);
            return true;
        }
    }
}

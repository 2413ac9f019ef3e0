using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;

namespace LibExpr.Interop
{
    /// <summary>
    /// The programs and pinned arrays of one context. It is also the lock for every use of that context,
    /// which the library allows to one thread at a time, for freeing too.
    /// </summary>
    internal sealed class Family
    {
        private readonly HashSet<IntPtr> programs = new HashSet<IntPtr>();
        private readonly Dictionary<string, GCHandle> pins = new Dictionary<string, GCHandle>();

        /// <summary>Has a lock of its own, which is never held during a run.</summary>
        private readonly List<IntPtr> abandoned = new List<IntPtr>();

        internal void Adopt(IntPtr program) => programs.Add(program);

        /// <summary>The only member for a thread without the lock, such as the finaliser's.</summary>
        internal void Abandon(IntPtr program)
        {
            lock (abandoned) abandoned.Add(program);
        }

        internal void FreeAbandoned()
        {
            lock (abandoned)
            {
                foreach (IntPtr program in abandoned)
                {
                    if (programs.Remove(program)) Native.expr_program_free(program);
                }
                abandoned.Clear();
            }
        }

        /// <summary>Keeps the pin of a name's new binding, if it has one, in place of the old.</summary>
        internal void Repin(string name, GCHandle pin)
        {
            if (pins.TryGetValue(name, out GCHandle old)) old.Free();
            if (pin.IsAllocated) pins[name] = pin;
            else pins.Remove(name);
        }

        /// <summary>After the context is freed.</summary>
        internal void Clear()
        {
            foreach (IntPtr program in programs) Native.expr_program_free(program);
            foreach (GCHandle pin in pins.Values) pin.Free();
            programs.Clear();
            pins.Clear();
        }
    }
}

using System.Collections.Generic;
using System.Linq;

namespace LibExpr
{
    /// <summary>The names in a source, each once in a list, in order of appearance.</summary>
    public sealed class ExprNames
    {
        internal ExprNames(ExprValue lists)
        {
            Reads = Strings(lists["reads"]);
            Writes = Strings(lists["writes"]);
            Calls = Strings(lists["calls"]);
            Builtins = Strings(lists["builtins"]);
        }

        /// <summary>The variables that it reads. Locals are not listed.</summary>
        public IReadOnlyList<string> Reads { get; }

        /// <summary>The variables that it assigns to.</summary>
        public IReadOnlyList<string> Writes { get; }

        /// <summary>The functions that it calls, and that the context has or must be given.</summary>
        public IReadOnlyList<string> Calls { get; }

        /// <summary>The built-in functions that it calls.</summary>
        public IReadOnlyList<string> Builtins { get; }

        private static string[] Strings(ExprValue list) => list.Items.Select(name => name.AsString()).ToArray();
    }
}

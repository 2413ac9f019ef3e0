using static LibExpr.Interop.Native;

namespace LibExpr
{
    /// <summary>What an <see cref="ExprValue"/> holds.</summary>
    public enum ExprValueKind
    {
        /// <summary>No value.</summary>
        None = EXPR_NONE,
        /// <summary>A whole number, in the dialects that tell them apart.</summary>
        Int = EXPR_INT,
        /// <summary>A double. Every number of the standard dialect is one.</summary>
        Float = EXPR_FLOAT,
        /// <summary>Text.</summary>
        String = EXPR_STRING,
        /// <summary>A sequence of values.</summary>
        List = EXPR_LIST,
        /// <summary>Values under string or number keys, in order.</summary>
        Map = EXPR_MAP,
    }
}

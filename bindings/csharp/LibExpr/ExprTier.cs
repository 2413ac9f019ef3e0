using static LibExpr.Interop.Native;

namespace LibExpr
{
    /// <summary>What runs a formula. All give the same results.</summary>
    public enum ExprTier
    {
        /// <summary>Nothing: the program cannot run.</summary>
        None = -1,
        /// <summary>The interpreter, which runs everything.</summary>
        Interpreter = EXPR_TIER_INTERPRETER,
        /// <summary>Machine code, for numeric programs and kernels.</summary>
        MachineCode = EXPR_TIER_MACHINE_CODE,
        /// <summary>Vector instructions over many rows.</summary>
        Columns = EXPR_TIER_COLUMNS,
    }
}

namespace LibExpr
{
    /// <summary>
    /// Gives the value of a variable that a context lacks, or false if it does not know the name either.
    /// A dictionary's <c>TryGetValue</c> is one.
    /// </summary>
    public delegate bool ExprResolver(string name, out ExprValue value);
}

using System;
using LibExpr.Interop;
using static LibExpr.Interop.Native;

namespace LibExpr
{
    /// <summary>
    /// A failure of a formula or a value. Its <see cref="Exception.Message"/> is ready to show, with the line,
    /// the column and carets. Outside any source the excerpt is empty, and the place is all zeros.
    /// </summary>
    public sealed class ExprException : Exception
    {
        internal ExprException(ExprErrorKind kind, string reason) : base(reason)
        {
            Kind = kind;
            Reason = reason;
        }

        internal ExprException(int status, IntPtr report, Source source, int? row)
            : base(Utf8.Read(report == IntPtr.Zero ? expr_status_name(status) : expr_report_text(report)))
        {
            Kind = (ExprErrorKind)status;
            Reason = report == IntPtr.Zero ? Message : Utf8.Read(expr_report_message(report));
            Excerpt = Utf8.Read(expr_report_excerpt(report));
            Row = row;

            UIntPtr start = UIntPtr.Zero, end = UIntPtr.Zero, line = UIntPtr.Zero, column = UIntPtr.Zero;
            expr_report_span(report, ref start, ref end);
            expr_report_position(report, ref line, ref column);
            Start = source.IndexAt(start);
            Length = source.IndexAt(end) - Start;
            Line = (int)line;
            Column = (int)column;
        }

        /// <summary>The kind of failure.</summary>
        public ExprErrorKind Kind { get; }

        /// <summary>What is wrong, on one line.</summary>
        public string Reason { get; }

        /// <summary>The line of the source that holds the fault, a line break, and carets under it.</summary>
        public string Excerpt { get; } = "";

        /// <summary>Where the fault starts: <c>source.Substring(Start, Length)</c> is its text.</summary>
        public int Start { get; }

        /// <summary>The fault's length, in the <see cref="char"/>s of the source.</summary>
        public int Length { get; }

        /// <summary>The line where the fault starts, from 1.</summary>
        public int Line { get; }

        /// <summary>The column where the fault starts, from 1. A surrogate pair counts once.</summary>
        public int Column { get; }

        /// <summary>The row of a column that failed, from 0.</summary>
        public int? Row { get; }
    }
}

namespace IndexLab.Harness.Formats;

/// <summary>How to read a user's file. Whatever is null is worked out from the file.</summary>
internal sealed record ReadOptions
{
    /// <summary>One of <see cref="FileFormat.Readable"/>.</summary>
    public string? Format { get; init; }

    /// <summary>The name of a text encoding, or <c>raw</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary>The column of keys: a name, or a number from 1.</summary>
    public string? Column { get; init; }

    public string? ValueColumn { get; init; }

    public string? Delimiter { get; init; }

    /// <summary>Whether a table's first row names its columns.</summary>
    public bool? Header { get; init; }

    /// <summary>Quotation marks in a table are ordinary characters.</summary>
    public bool NoQuotes { get; init; }

    /// <summary>Drop spaces and tabs around the keys of a list or table.</summary>
    public bool Trim { get; init; }

    /// <summary>The length of the keys cut from a FASTA sequence.</summary>
    public int? GramLength { get; init; }
}

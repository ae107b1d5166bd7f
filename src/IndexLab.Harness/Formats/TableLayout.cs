using System.Globalization;

namespace IndexLab.Harness.Formats;

/// <summary>Finds a table's title, header, keys and values from its first rows and the user's options.</summary>
internal sealed class TableLayout
{
    private const int MostColumnsShown = 12;

    private static readonly HashSet<string> CommonNames = new(
        ("key value id name word term token url uri link host domain path file title label text string count "
            + "frequency freq rank score type category code number date time description note city country email user "
            + "username sku price sequence").Split(' '),
        StringComparer.OrdinalIgnoreCase);

    private readonly IReadOnlyList<TableRow> rows;
    private readonly string source;
    private readonly int top;

    /// <param name="rows">The first rows; at least one.</param>
    /// <param name="options">The user's choices.</param>
    /// <param name="source">The file's name, for messages.</param>
    public TableLayout(IReadOnlyList<TableRow> rows, ReadOptions options, string source)
    {
        (this.rows, this.source) = (rows, source);
        string[] names =
            [.. new[] { options.Column, options.ValueColumn }.OfType<string>().Where(name => !IsNumber(name))];
        if (names.Length > 0 && options.Header == false)
        {
            throw new IndexLabException("With --no-header, columns have no names. Choose them by number.");
        }

        int? named = names.Length > 0 ? FindHeader(names) : null;
        top = named ?? (options.Header == false ? 0 : CountTitleRows());
        HasHeader = names.Length > 0 || (options.Header ?? GuessHeader());
        if (named is null && top > 0)
        {
            Warnings.Add($"what stands above line {Top.Line} is taken for a title. --no-header reads every row.");
        }

        KeyColumn = options.Column is string key ? Find(key) : DefaultKeyColumn();
        ValueColumn = options.ValueColumn is string value ? Find(value)
            : HasHeader ? IndexOf(Top, "value")
            : options.Column is null && Width == 2 ? 1
            : null;
    }

    public bool HasHeader { get; }

    public int RowsBeforeData => top + (HasHeader ? 1 : 0);

    public int KeyColumn { get; }

    public int? ValueColumn { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>The number of columns.</summary>
    public int Width => Top.Cells.Length;

    private TableRow Top => rows[top];

    private IEnumerable<string> Names => Enumerable.Range(0, Top.Width).Select(Top.Text);

    public string Describe(int column) => $"column {(HasHeader ? Printable.Quote(Top.Text(column)) : column + 1)}";

    private static bool IsNumber(string column) => column.Length > 0 && column.All(char.IsAsciiDigit);

    private static bool IsNumeric(string cell) =>
        cell.Any(char.IsAsciiDigit) && double.TryParse(cell, NumberStyles.Any, CultureInfo.InvariantCulture, out _);

    private static string Fold(string name) =>
        string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-')));

    private static int[] Matches(TableRow row, string name)
    {
        int[] all = [.. Enumerable.Range(0, row.Width)];
        int[] exact = [.. all.Where(i => row.Text(i) == name.Trim())];
        return exact.Length > 0 ? exact
            : [.. all.Where(i => Fold(row.Text(i)).Equals(Fold(name), StringComparison.OrdinalIgnoreCase))];
    }

    private static int? IndexOf(TableRow row, string name) => Matches(row, name) is [int only] ? only : null;

    private int? FindHeader(string[] names)
    {
        // A title may be the column's name too, so rows below a title come first.
        int titles = CountTitleRows();
        return Enumerable.Range(titles, rows.Count - titles).Concat(Enumerable.Range(0, titles))
            .Cast<int?>().FirstOrDefault(i => names.All(name => Matches(rows[i!.Value], name).Length > 0));
    }

    // A title is narrower than the table. One padded with empty cells differs from data only by the header under it.
    private int CountTitleRows()
    {
        int usual = rows.CountBy(row => row.Cells.Length).MaxBy(width => (width.Value, width.Key)).Key;
        int narrow = rows.TakeWhile(row => row.Cells.Length < usual || (row.Width == 1 && usual > 1)).Count();
        return narrow < rows.Count && LooksLikeHeader(narrow) == true
            ? narrow
            : rows.TakeWhile(row => row.Cells.Length < usual).Count();
    }

    private bool GuessHeader()
    {
        bool? guess = LooksLikeHeader(top);
        if (guess == true)
        {
            Warnings.Add($"line {Top.Line} is taken for a header. If it is data, add --no-header.");
        }
        else if (guess is null)
        {
            Warnings.Add($"line {Top.Line} is taken for data. If it is a header, add --header.");
        }

        return guess == true;
    }

    /// <returns>Null if the row could be either.</returns>
    private bool? LooksLikeHeader(int row)
    {
        string[] cells = [.. Enumerable.Range(0, rows[row].Width).Select(rows[row].Text)];
        TableRow[] below = [.. rows.Skip(row + 1)];
        if (cells.Any(IsNumeric) || cells.Distinct(StringComparer.OrdinalIgnoreCase).Count() < cells.Length)
        {
            return false;
        }

        bool headsNumbers = below.Length > 0 && Enumerable.Range(0, cells.Length)
            .Any(column => cells[column].Length > 0 && below.All(data => IsNumeric(data.Text(column))));
        return headsNumbers || 2 * cells.Count(CommonNames.Contains) >= cells.Length ? true : null;
    }

    private int DefaultKeyColumn() =>
        HasHeader && IndexOf(Top, "key") is int key ? key
        : rows.Skip(top).All(row => row.Width == 1) || (Width == 2 && !HasHeader) ? 0
        : throw Error($"the table has {Width} columns ({Shown()}). Choose the keys with --column, by name or number.");

    private int Find(string column)
    {
        if (IsNumber(column))
        {
            return int.TryParse(column, out int number) && number >= 1 && number <= Width ? number - 1
                : throw Error($"there is no column {column}. They are numbered from 1 to {Width} ({Shown()}).");
        }

        return Matches(Top, column) switch
        {
            [int only] => only,
            [] => throw Error(Printable.Escape(Spelling.Unknown("column", column, Names.Take(100).Select(Clip)))),
            int[] several => throw Error(
                $"columns {several[0] + 1} and {several[1] + 1} are both named {Printable.Quote(column)}. "
                + "Choose one by number."),
        };

        static string Clip(string name) => name.Length > 40 ? name[..40] + "…" : name;
    }

    private string Shown() =>
        string.Join(", ", Names.Take(MostColumnsShown).Select(Printable.Quote))
            + (Top.Width > MostColumnsShown ? ", …" : "");

    private IndexLabException Error(string message) => new($"{source}:{Top.Line}: {message}");
}

namespace IndexLab.Harness.Formats;

/// <summary>What the readers of every file format share.</summary>
internal abstract class FileRecordReader(InputBuffer input, string format) : RecordReader
{
    private readonly List<string> warnings = [];
    private bool metPadding;

    public override string Format => format;

    public override string Place => input.Place;

    public override IEnumerable<string> Warnings => warnings;

    protected InputBuffer Input => input;

    public sealed override bool Read() =>
        ReadRecord() && (Key.Length <= InputLimits.KeyBytes ? true : throw KeyTooLong());

    public void Warn(string message) => warnings.Add($"{Place}: {message}");

    public override void Dispose()
    {
        input.Dispose();
        base.Dispose();
    }

    protected abstract bool ReadRecord();

    protected IndexLabException Error(string message) => new($"{Place}: {message}");

    protected IndexLabException KeyTooLong() => Error(InputLimits.Over("a key", InputLimits.KeyBytes));

    /// <summary>Spaces around a key may be meant, so they go only on request, and are pointed out otherwise.</summary>
    protected void NotePadding(ReadOnlySpan<byte> key)
    {
        if (!metPadding && key is [(byte)' ' or (byte)'\t', ..] or [.., (byte)' ' or (byte)'\t'])
        {
            metPadding = true;
            Warn("a key starts or ends with white space, which is kept as part of it. --trim drops it.");
        }
    }
}

using System.Collections.Immutable;

namespace IndexLab.Harness.Verification;

/// <summary>What an index should hold: a sorted dictionary that never changes, so that old versions cost nothing.</summary>
internal sealed class Model
{
    private static readonly Comparer<byte[]> ByteOrder =
        Comparer<byte[]>.Create((left, right) => left.AsSpan().SequenceCompareTo(right));

    private readonly ImmutableSortedDictionary<byte[], byte[]> pairs;

    private Model(ImmutableSortedDictionary<byte[], byte[]> pairs) => this.pairs = pairs;

    public static Model Empty { get; } = new(ImmutableSortedDictionary.Create<byte[], byte[]>(ByteOrder));

    public int Count => pairs.Count;

    public byte[][] Keys => field ??= [.. pairs.Keys];

    public byte[][] Values => field ??= [.. pairs.Values];

    public byte[]? Find(byte[] key) => pairs.GetValueOrDefault(key);

    public Model With(byte[] key, byte[] value) => new(pairs.SetItem(key, value));

    public Model Without(byte[] key) => new(pairs.Remove(key));

    /// <summary>The place of the first key at or after this one.</summary>
    public int Seek(byte[] key) => Array.BinarySearch(Keys, key, ByteOrder) is var place && place < 0 ? ~place : place;

    public ICursor OpenCursor() => new Cursor(this);

    private sealed class Cursor(Model model) : ICursor
    {
        private int place;

        public ReadOnlySpan<byte> Key => model.Keys[place];

        public ReadOnlySpan<byte> Value => model.Values[place];

        public bool MoveFirst() => (place = 0) < model.Count;

        public bool MoveNext() => ++place < model.Count;

        public void Dispose()
        {
        }
    }
}

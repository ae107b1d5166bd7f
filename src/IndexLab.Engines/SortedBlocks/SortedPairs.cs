namespace IndexLab.Engines;

/// <summary>The input of a bulk load or a merge, checked for order and size.</summary>
/// <remarks>A bad pair ends the input, and is thrown later, when the pairs before it have been stored whole.</remarks>
internal sealed class SortedPairs
{
    private readonly ICursor source;
    private readonly EngineTraits? traits;
    private byte[] key = new byte[128];
    private int keyLength;
    private long count;
    private IndexLabException? refusal;

    /// <param name="source">The pairs.</param>
    /// <param name="traits">The limits, or null if the pairs are known to fit.</param>
    public SortedPairs(ICursor source, EngineTraits? traits)
    {
        (this.source, this.traits) = (source, traits);
        Accept(source.MoveFirst());
        ThrowIfRefused();
    }

    public bool HasPair { get; private set; }

    public ReadOnlySpan<byte> Key => key.AsSpan(0, keyLength);

    public ReadOnlySpan<byte> Value => source.Value;

    public int SharedWithPrevious { get; private set; }

    public static void RequireEmpty(long keysInIndex)
    {
        if (keysInIndex > 0)
        {
            throw new IndexLabException("A bulk load needs an empty index.");
        }
    }

    public void Advance() => Accept(source.MoveNext());

    public void ThrowIfRefused()
    {
        if (refusal is not null)
        {
            throw refusal;
        }
    }

    private void Accept(bool moved)
    {
        HasPair = false;
        if (!moved)
        {
            return;
        }

        ReadOnlySpan<byte> next = source.Key;
        int shared = next.CommonPrefixLength(Key);
        if (traits?.Fits(next.Length, source.Value.Length) == false)
        {
            refusal = new IndexLimitException(traits.DescribeMisfit(next.Length, source.Value.Length));
        }
        else if (count++ > 0 && (shared == next.Length || (shared < keyLength && next[shared] < key[shared])))
        {
            refusal = new IndexLabException(
                $"A bulk load needs keys in ascending byte order, but key {count} is not after the one before it.");
        }
        else
        {
            if (next.Length > key.Length)
            {
                Array.Resize(ref key, 2 * next.Length);
            }

            next[shared..].CopyShort(key, shared);
            (keyLength, SharedWithPrevious, HasPair) = (next.Length, shared, true);
        }
    }
}

namespace IndexLab.Engines;

/// <summary>The input of a bulk load, checked for order and size.</summary>
/// <remarks>A bad pair ends the input, and is thrown later, when the pairs before it have been stored whole.</remarks>
internal sealed class SortedPairs
{
    private readonly ICursor source;
    private readonly EngineTraits traits;
    private readonly byte[] key;
    private int keyLength;
    private long count;
    private IndexLabException? refusal;

    public SortedPairs(ICursor source, EngineTraits traits)
    {
        (this.source, this.traits) = (source, traits);
        key = new byte[traits.MaxKeyLength];
        Accept(source.MoveFirst());
        ThrowIfRefused();
    }

    public bool HasPair { get; private set; }

    public ReadOnlySpan<byte> Key => key.AsSpan(0, keyLength);

    public ReadOnlySpan<byte> Value => source.Value;

    public int SharedWithPrevious { get; private set; }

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
        if (!traits.Fits(next.Length, source.Value.Length))
        {
            refusal = new IndexLimitException(traits.DescribeMisfit(next.Length, source.Value.Length));
        }
        else if (count++ > 0 && next.SequenceCompareTo(Key) <= 0)
        {
            refusal = new IndexLabException($"A bulk load needs keys in ascending byte order, but key {count} is not after the one before it.");
        }
        else
        {
            SharedWithPrevious = next.CommonPrefixLength(Key);
            next.CopyTo(key);
            (keyLength, HasPair) = (next.Length, true);
        }
    }
}

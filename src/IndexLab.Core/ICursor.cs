namespace IndexLab;

/// <summary>Walks the pairs of an index, in unsigned byte order if the engine is ordered.</summary>
/// <remarks>
/// Each move returns whether the cursor is on a pair. After <see langword="false"/>, start again with
/// <see cref="MoveFirst"/>, <see cref="MoveLast"/> or <see cref="Seek"/>.
/// </remarks>
public interface ICursor : IDisposable
{
    /// <summary>The current key, valid until the next move or the next call on the cursor's reader.</summary>
    ReadOnlySpan<byte> Key { get; }

    /// <summary>The current value, valid as long as <see cref="Key"/>.</summary>
    ReadOnlySpan<byte> Value { get; }

    /// <summary>Moves to the first pair.</summary>
    bool MoveFirst();

    /// <summary>Moves to the pair after this one.</summary>
    bool MoveNext();

    /// <summary>Moves to the first key at or after <paramref name="key"/>. Ordered engines only.</summary>
    bool Seek(ReadOnlySpan<byte> key) => throw new NotSupportedException("This engine keeps no key order.");

    /// <summary>Moves to the last pair. Ordered engines only.</summary>
    bool MoveLast() => throw new NotSupportedException("This engine keeps no key order.");

    /// <summary>Moves to the pair before this one. Ordered engines only.</summary>
    bool MovePrevious() => throw new NotSupportedException("This engine keeps no key order.");
}

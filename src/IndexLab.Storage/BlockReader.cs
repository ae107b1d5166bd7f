using System.Runtime.CompilerServices;

namespace IndexLab.Storage;

/// <summary>The half of an engine that reads one version of its blocks. A <see cref="GuardedReader"/> guards it.</summary>
internal abstract class BlockReader(BlockView view)
{
    private byte[] largeValue = [];
    private SpanCopy keyCopy;

    public BlockView View { get; } = view;

    public abstract long KeyCount { get; }

    /// <summary>Where a value from an overflow chain is gathered.</summary>
    protected ref byte[] LargeValue => ref largeValue;

    /// <summary>Starts with <see cref="BeginLookUp"/>, and sets <see cref="BlockView.Lent"/> if it finds the key.</summary>
    public abstract bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value);

    /// <param name="latest">Gives the reader that has taken this one's place since, with every put applied.</param>
    public abstract ICursor OpenCursor(Func<BlockReader> latest);

    /// <summary>Gives up the memory behind the span that was returned last, which another thread may be reading.</summary>
    public void DisownSpans()
    {
        largeValue = [];
        View.DisownLent();
    }

    /// <returns>The key, or a copy if it may lie in a buffer that the cache is about to take back.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected ReadOnlySpan<byte> BeginLookUp(ReadOnlySpan<byte> key) => View.NeedsAttention ? CopyAndBegin(key) : key;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ReadOnlySpan<byte> CopyAndBegin(ReadOnlySpan<byte> key)
    {
        ReadOnlySpan<byte> copy = keyCopy.Of(key);
        View.BeginRead();
        return copy;
    }
}

using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using IndexLab.Harness.Formats;
using IndexLab.Harness.Workloads;

namespace IndexLab.Harness.Measurement;

/// <summary>The timed loop: plays operations against an index and checks each answer.</summary>
/// <param name="reader">The index, or a snapshot of it for a script without writes.</param>
/// <param name="checks">False only for an engine that stores nothing.</param>
/// <param name="commitEvery">Writes a commit; 0 leaves committing to <see cref="Finish"/>.</param>
/// <param name="samplesAll">Whether operations are so slow that timing each one costs nothing to speak of.</param>
internal sealed class ScriptPlayer(IIndexReader reader, bool checks, long commitEvery, bool samplesAll) : IDisposable
{
    private readonly IDiskIndex? writer = reader as IDiskIndex;
    private ICursor? cursor;
    private long uncommitted;
    private long[] samples = [];
    private int sampleCount;

    public long Commits { get; private set; }

    /// <summary>The latencies that the last <see cref="Play"/> sampled, in clock ticks.</summary>
    public ReadOnlySpan<long> Samples => samples.AsSpan(0, sampleCount);

    /// <summary>Reads every pair.</summary>
    /// <param name="reader">The index.</param>
    /// <param name="order"><see cref="ScanAnswer.InOrder"/> or <see cref="ScanAnswer.AnyOrder"/>.</param>
    /// <param name="most">The scan stops here, should the engine's cursor never end.</param>
    public static ScanAnswer ScanAll(IIndexReader reader, ulong order, int most)
    {
        using ICursor cursor = reader.OpenCursor();
        return Read(cursor, cursor.MoveFirst(), most, [], order);
    }

    /// <summary>Makes room for the samples of a chunk, outside the timing.</summary>
    public void Reserve(int operations)
    {
        int wanted = samplesAll || operations < 1024 ? operations : operations / 4;
        samples = samples.Length < wanted ? new long[wanted] : samples;
        sampleCount = 0;
    }

    public void Play(ReadOnlySpan<byte> script)
    {
        while (!script.IsEmpty)
        {
            Prefetch(script);
            var operation = new Operation(script);
            script = script[operation.Length..];
            bool sampled = operation.IsSampled || samplesAll;
            long start = sampled ? Stopwatch.GetTimestamp() : 0;
            bool right = operation.Kind switch
            {
                OperationKind.Get => Finds(operation.Key, operation.Payload),
                OperationKind.Miss => !reader.TryGet(operation.Key, out _),
                OperationKind.Put => Put(operation.Key, operation.Payload),
                _ => PlayCompound(operation.Kind, operation.Key, operation.Payload),
            };
            if (sampled && sampleCount < samples.Length)
            {
                samples[sampleCount++] = Stopwatch.GetTimestamp() - start;
            }

            if (!right && checks)
            {
                throw Wrong(operation.Kind, operation.Key);
            }
        }
    }

    /// <summary>Commits any writes that are still open.</summary>
    public void Finish()
    {
        CloseCursor();
        if (uncommitted > 0)
        {
            Commit();
        }
    }

    public void Dispose() => CloseCursor();

    // Each header says where the next one is, so waiting for each to come from memory would be the loop's main cost.
    // A prefetch never faults, wherever it points.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Prefetch(ReadOnlySpan<byte> script)
    {
        const int Ahead = 1024, CacheLine = 64;
        if (Sse.IsSupported)
        {
            byte* soon = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(script)) + Ahead;
            Sse.Prefetch0(soon);
            Sse.Prefetch0(soon + CacheLine);
        }
    }

    private static ScanAnswer Read(ICursor cursor, bool onPair, int wanted, ReadOnlySpan<byte> prefix, ulong order)
    {
        int pairs = 0;
        ulong digest = 0;
        for (; onPair; onPair = ++pairs < wanted && cursor.MoveNext())
        {
            ReadOnlySpan<byte> key = cursor.Key;
            if (!prefix.IsEmpty && !key.StartsWith(prefix))
            {
                break;
            }

            digest = ScanAnswer.Fold(digest, order, ScanAnswer.Hash(key, cursor.Value));
        }

        return new ScanAnswer(wanted, pairs, digest);
    }

    private static IndexLabException Wrong(OperationKind kind, ReadOnlySpan<byte> key)
    {
        string shown = Printable.Quote(key);
        return new IndexLabException("Wrong answer: " + kind switch
        {
            OperationKind.Miss or OperationKind.PutAbsent => $"the key {shown} was found, but is not stored.",
            OperationKind.Range or OperationKind.Prefix => $"the scan from {shown} did not give the stored pairs.",
            OperationKind.Delete => $"the key {shown} was not there to delete.",
            _ => $"the key {shown} did not give its value.",
        });
    }

    private bool PlayCompound(OperationKind kind, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        switch (kind)
        {
            case OperationKind.PutAbsent:
                return !reader.TryGet(key, out _) & Put(key, payload);
            case OperationKind.Modify:
                return Finds(key, payload[..(payload.Length / 2)]) & Put(key, payload[(payload.Length / 2)..]);
            case OperationKind.Delete:
                CloseCursor();
                bool present = writer!.Delete(key);
                CountWrite();
                return present;
            default:
                ScanAnswer expected = MemoryMarshal.Read<ScanAnswer>(payload);
                cursor ??= reader.OpenCursor();
                ReadOnlySpan<byte> prefix = kind == OperationKind.Prefix ? key : [];
                return Read(cursor, cursor.Seek(key), expected.Wanted, prefix, ScanAnswer.InOrder) == expected;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Finds(ReadOnlySpan<byte> key, ReadOnlySpan<byte> expected) =>
        reader.TryGet(key, out ReadOnlySpan<byte> value) && value.SequenceEqual(expected);

    /// <returns>True: a put has no answer to get wrong.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        CloseCursor();
        writer!.Put(key, value);
        CountWrite();
        return true;
    }

    private void CountWrite()
    {
        if (++uncommitted == commitEvery)
        {
            Commit();
        }
    }

    private void Commit()
    {
        writer!.Commit();
        uncommitted = 0;
        Commits++;
    }

    private void CloseCursor()
    {
        if (cursor is not null)
        {
            cursor.Dispose();
            cursor = null;
        }
    }
}

using System.Runtime.CompilerServices;
using LightningDB;
using static LightningDB.Native.Lmdb;

namespace IndexLab.Baselines;

/// <summary>An LMDB cursor. Disposing hands it back to its reader, which reuses it until the transaction ends.</summary>
internal sealed unsafe class LmdbCursor(LmdbEnvironment environment, nint handle) : IDirectCursor
{
    private readonly int keyLimit = environment.KeyLimit;
    private nint handle = handle;
    private MDBValue key;
    private MDBValue value;

    public bool InUse { get; set; }

    public ReadOnlySpan<byte> Key => key.AsSpan();

    public ReadOnlySpan<byte> Value => value.AsSpan();

    public bool MoveFirst() => Move(CursorOperation.First);

    public bool MoveNext() => Move(CursorOperation.Next);

    public bool MoveLast() => Move(CursorOperation.Last);

    public bool MovePrevious() => Move(CursorOperation.Previous);

    public bool Seek(ReadOnlySpan<byte> key)
    {
        // LMDB refuses to seek a key that it could not hold.
        if (key.IsEmpty)
        {
            return MoveFirst();
        }

        fixed (byte* bytes = key)
        {
            this.key = LmdbBytes.At(bytes, Math.Min(key.Length, keyLimit));
            return Move(CursorOperation.SetRange) && (key.Length <= keyLimit || Key.SequenceCompareTo(key) >= 0 || MoveNext());
        }
    }

    public ICursor GuardedBy(GuardedReader reader) => new GuardedCursor<Calls>(reader, this);

    public void Dispose() => InUse = false;

    public void Close()
    {
        mdb_cursor_close(handle);
        handle = 0;
        key = value = default;
    }

    // Inlined into the guard's try block, the native call would go through a slow stub.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Move(CursorOperation operation)
    {
        fixed (MDBValue* keyView = &key, valueView = &value)
        {
            MDBResultCode result = LmdbCalls.CursorGet(handle, keyView, valueView, operation);
            return result == MDBResultCode.Success || environment.Found(result);
        }
    }

    private readonly struct Calls : ICursorCalls
    {
        public static ReadOnlySpan<byte> Key(ICursor cursor) => Unsafe.As<LmdbCursor>(cursor).Key;

        public static ReadOnlySpan<byte> Value(ICursor cursor) => Unsafe.As<LmdbCursor>(cursor).Value;

        public static bool MoveNext(ICursor cursor) => Unsafe.As<LmdbCursor>(cursor).MoveNext();
    }
}

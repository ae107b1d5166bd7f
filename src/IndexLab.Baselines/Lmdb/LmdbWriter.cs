using LightningDB;
using static LightningDB.Native.Lmdb;

namespace IndexLab.Baselines;

/// <summary>One write transaction, which outlives a full map.</summary>
/// <remarks>
/// LMDB throws a transaction away when its map fills. The default map is so large that this does not happen, as LMDB's
/// authors advise. Only where the map is small are the changes also kept in memory, to be made again in a larger one.
/// </remarks>
/// <param name="reader">Holds the transaction, so that reads see its changes.</param>
/// <param name="tryGrowMap">Enlarges the map, unless another transaction points into it.</param>
internal sealed unsafe class LmdbWriter(LmdbReader reader, Func<bool> tryGrowMap)
{
    private const long AmpleRoom = 64L << 30;

    private readonly LmdbEnvironment environment = reader.Environment;
    private List<Change>? changes;
    private nint cursor;

    public bool IsOpen => cursor != 0;

    public void Begin()
    {
        changes = environment.MapSize - environment.UsedBytes < AmpleRoom ? [] : null;
        BeginTransaction();
    }

    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value, CursorPutOptions options)
    {
        MDBResultCode result = PutOnce(key, value, options);
        changes?.Add(new Change(key.ToArray(), value.ToArray(), options));
        if (result != MDBResultCode.Success)
        {
            Recover(result);
        }
    }

    public bool Delete(ReadOnlySpan<byte> key)
    {
        MDBResultCode result = DeleteOnce(key);
        if (result is MDBResultCode.NotFound or MDBResultCode.BadValSize)
        {
            return false;
        }

        changes?.Add(new Change(key.ToArray(), null, default));
        if (result != MDBResultCode.Success)
        {
            Recover(result);
        }

        return true;
    }

    public void Commit()
    {
        while (reader.Commit() is var result && result != MDBResultCode.Success)
        {
            Recover(result);
        }

        (cursor, changes) = (0, null);
    }

    public void Abort()
    {
        reader.Abort();
        (cursor, changes) = (0, null);
    }

    private void BeginTransaction()
    {
        reader.Abort();
        reader.Begin(TransactionBeginFlags.None);

        // A cursor that stays open spares neighbouring keys the descent. The transaction's end frees it.
        environment.Require(mdb_cursor_open(reader.Transaction, environment.Database, out cursor));
    }

    private void Recover(MDBResultCode result)
    {
        while (result == MDBResultCode.MapFull && changes is not null)
        {
            reader.Abort();
            if (!tryGrowMap())
            {
                break;
            }

            BeginTransaction();
            result = changes.Select(Redo).FirstOrDefault(outcome => outcome != MDBResultCode.Success);
        }

        if (result != MDBResultCode.Success)
        {
            Abort();
            throw environment.Failure(result);
        }
    }

    private MDBResultCode Redo(Change change) =>
        change.Value is null ? DeleteOnce(change.Key) : PutOnce(change.Key, change.Value, change.Options);

    private MDBResultCode PutOnce(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value, CursorPutOptions options)
    {
        fixed (byte* keyBytes = key, valueBytes = value)
        {
            MDBValue keyView = LmdbBytes.At(keyBytes, key.Length), valueView = LmdbBytes.At(valueBytes, value.Length);
            return mdb_cursor_put(cursor, ref keyView, ref valueView, options);
        }
    }

    private MDBResultCode DeleteOnce(ReadOnlySpan<byte> key)
    {
        fixed (byte* bytes = key)
        {
            MDBValue keyView = LmdbBytes.At(bytes, key.Length), found = default;
            MDBResultCode result = mdb_cursor_get(cursor, ref keyView, ref found, CursorOperation.Set);
            return result == MDBResultCode.Success ? mdb_cursor_del(cursor, CursorDeleteOption.None) : result;
        }
    }

    /// <summary>A put, or with no value a delete.</summary>
    private readonly record struct Change(byte[] Key, byte[]? Value, CursorPutOptions Options);
}

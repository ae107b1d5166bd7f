using System.Runtime.CompilerServices;

namespace IndexLab;

/// <summary>A cursor of a <see cref="GuardedReader"/>. During writes it is parked: it remembers only its key.</summary>
internal sealed class GuardedCursor : ICursor
{
    private readonly GuardedReader reader;

    // Null while parked, unless it is suspended.
    private ICursor? inner;
    private byte[] parkedKey = [];
    private State state;

    // Whether the reader has this cursor on its list, to park before the next write.
    private bool isLive;

    public GuardedCursor(GuardedReader reader)
    {
        this.reader = reader;
        Wake();
    }

    private enum State
    {
        New,
        OnPair,
        Parked,
        Ended,
        Disposed,
    }

    public ReadOnlySpan<byte> Key
    {
        get
        {
            using GuardedReader.Scope scope = reader.EnterLeaf();
            ReadOnlySpan<byte> key = state == State.OnPair ? inner!.Key : ParkedKey();
            reader.Lend(scope, ref key);
            return key;
        }
    }

    public ReadOnlySpan<byte> Value
    {
        get
        {
            using GuardedReader.Scope scope = reader.EnterLeaf();
            ReadOnlySpan<byte> value = state == State.OnPair ? inner!.Value : ParkedValue();
            reader.Lend(scope, ref value);
            return value;
        }
    }

    public static InvalidOperationException OnNoPair() =>
        new("The cursor is on no pair. Move it first, and check that the move returned true.");

    public bool MoveFirst()
    {
        using GuardedReader.Scope scope = reader.EnterLeaf();
        return Arrive(Restart().MoveFirst());
    }

    public bool MoveLast()
    {
        using GuardedReader.Scope scope = reader.EnterLeaf();
        return Arrive(Restart().MoveLast());
    }

    public bool Seek(ReadOnlySpan<byte> key)
    {
        using GuardedReader.Scope scope = reader.EnterLeaf();
        ReadOnlySpan<byte> sought = reader.CopyKey(key);
        return Arrive(Restart().Seek(sought));
    }

    public bool MoveNext()
    {
        using GuardedReader.Scope scope = reader.EnterLeaf();
        if (state != State.OnPair)
        {
            return Resume(forward: true);
        }

        // A move that throws leaves the inner cursor anywhere.
        state = State.Ended;
        return Arrive(inner!.MoveNext());
    }

    public bool MovePrevious()
    {
        using GuardedReader.Scope scope = reader.EnterLeaf();
        if (state != State.OnPair)
        {
            return Resume(forward: false);
        }

        state = State.Ended;
        return Arrive(inner!.MovePrevious());
    }

    public void Dispose()
    {
        if (reader.Gate.TryEnter(out ThreadGate.Owner? owner))
        {
            using var scope = new GuardedReader.Scope(reader.Gate, owner);
            state = State.Disposed;
            CloseInner();
        }
    }

    /// <summary>Lets go of the index, and leaves the reader's list.</summary>
    public void Park()
    {
        if (state == State.OnPair)
        {
            parkedKey = inner!.Key.ToArray();
            if (inner is ISuspendableCursor suspendable)
            {
                suspendable.Suspend();
                state = State.Parked;
                LeaveList();
                return;
            }

            state = State.Parked;
        }

        CloseInner();
    }

    public void CloseInner()
    {
        LeaveList();
        ICursor? closing = inner;
        inner = null;
        closing?.Dispose();
    }

    private void LeaveList()
    {
        if (isLive)
        {
            isLive = false;
            reader.Remove(this);
        }
    }

    private ICursor Wake()
    {
        inner ??= reader.Inner.OpenCursor();
        if (!isLive)
        {
            reader.Add(this);
            isLive = true;
        }

        return inner;
    }

    private ICursor Restart()
    {
        ObjectDisposedException.ThrowIf(state == State.Disposed, typeof(ICursor));
        ICursor cursor = Wake();
        state = State.Ended;
        return cursor;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Arrive(bool found)
    {
        state = found ? State.OnPair : State.Ended;
        return found;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Resume(bool forward)
    {
        if (state == State.Ended)
        {
            return false;
        }

        if (state != State.Parked)
        {
            return Arrive(forward ? Restart().MoveFirst() : Restart().MoveLast());
        }

        if (!reader.Ordered)
        {
            return inner is not null
                ? Arrive(forward ? Restart().MoveNext() : Restart().MovePrevious())
                : throw new InvalidOperationException(
                    "The index has changed, and this engine's cursors cannot carry on. Start again with MoveFirst.");
        }

        ICursor cursor = Restart();
        bool atOrAfter = cursor.Seek(parkedKey);
        return Arrive(forward
            ? atOrAfter && (!cursor.Key.SequenceEqual(parkedKey) || cursor.MoveNext())
            : atOrAfter ? cursor.MovePrevious() : cursor.MoveLast());
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private byte[] ParkedKey()
    {
        ObjectDisposedException.ThrowIf(state == State.Disposed, typeof(ICursor));
        return state == State.Parked ? parkedKey : throw OnNoPair();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ReadOnlySpan<byte> ParkedValue() => reader.Inner.TryGet(ParkedKey(), out ReadOnlySpan<byte> value)
        ? value
        : throw new InvalidOperationException("The cursor's key has been deleted, so it has no value.");
}

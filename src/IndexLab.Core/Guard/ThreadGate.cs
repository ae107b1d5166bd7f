using System.Runtime.CompilerServices;

namespace IndexLab;

/// <summary>A reentrant lock that costs no atomic instruction for as long as a single thread uses it.</summary>
/// <remarks>
/// This is a biased lock. The first thread to enter owns the gate, and from then on only counts its calls in and out.
/// A second thread ends the ownership: it makes every processor publish its stores, and waits for the owner's count to
/// reach zero. All threads then take an ordinary lock, until one has made so many calls in a row that it owns the gate.
/// </remarks>
/// <param name="onShared">Called under the lock each time an ownership ends.</param>
internal sealed class ThreadGate(Action? onShared)
{
    private const int FirstCallsToOwn = 1024;

    // Small enough that two live threads cannot both be inside it, even where a dead owner's stack used to be.
    private const nuint StackWindow = 16 << 10;

    private static readonly Owner Nobody = new(null, nuint.MaxValue, 0);

    private readonly Lock shared = new();
    private volatile Owner owner = Nobody;
    private Owner formerOwner = Nobody;
    private Thread? lastThread;
    private long callsInARow;
    private long callsToOwn;
    private bool closed;

    /// <summary>Enters for a call that enters no further. It may itself lie inside <see cref="Enter"/>.</summary>
    /// <remarks>It knows the owner by the address of its stack, which is quicker than asking for the thread.</remarks>
    /// <returns>What to pass to <see cref="Exit"/>: null if the gate is shared.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Owner? EnterLeaf()
    {
        Owner known = owner;
        nuint here = StackAddress();
        return here >= known.StackLow && here <= known.StackHigh && TryEnterAs(known) ? known : EnterFrom(here);
    }

    /// <returns>What to pass to <see cref="Exit"/>: null if the gate is shared.</returns>
    /// <exception cref="ObjectDisposedException">The gate is closed.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Owner? Enter()
    {
        Owner known = owner;
        return known.Thread == Thread.CurrentThread && TryEnterAs(known) ? known : EnterFrom(StackAddress());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exit(Owner? entered)
    {
        if (entered is null)
        {
            ExitShared();
        }
        else
        {
            entered.Calls--;
        }
    }

    /// <summary>Enters, unless the gate is closed.</summary>
    public bool TryEnter(out Owner? entered)
    {
        try
        {
            bool open = !Volatile.Read(ref closed);
            entered = open ? Enter() : null;
            return open;
        }
        catch (ObjectDisposedException)
        {
            // Another thread closed it in between.
            entered = null;
            return false;
        }
    }

    /// <summary>From inside the gate: makes every later entry throw.</summary>
    public void Close()
    {
        Volatile.Write(ref closed, true);
        owner.Forget();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nuint StackAddress()
    {
        Unsafe.SkipInit(out byte local);
        return (nuint)Unsafe.ByteOffset(ref Unsafe.NullRef<byte>(), ref local);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryEnterAs(Owner known)
    {
        known.Calls++;
        if (owner == known)
        {
            return true;
        }

        known.Calls--;
        return false;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Owner? EnterFrom(nuint here)
    {
        Thread thread = Thread.CurrentThread;
        Owner known = owner;
        if (known.Thread == thread && TryEnterAs(known))
        {
            known.Cover(here);
            return known;
        }

        // The thread that ends an ownership holds the lock while it waits for the owner's outer call.
        known = Volatile.Read(ref formerOwner);
        if (known.Thread == thread && known.Calls > 0)
        {
            known.Calls++;
            return known;
        }

        ThrowIfClosed();
        bool nested = shared.IsHeldByCurrentThread;
        shared.Enter();
        try
        {
            EndOwnership();
            ThrowIfClosed();
        }
        catch
        {
            shared.Exit();
            throw;
        }

        callsInARow = lastThread == thread ? callsInARow + 1 : 1;
        lastThread = thread;
        if (nested || callsInARow <= callsToOwn)
        {
            return null;
        }

        // Doubling keeps the cost of ending ownerships small beside the calls between them.
        callsToOwn = Math.Max(FirstCallsToOwn, 2 * callsToOwn);
        owner = known = new Owner(thread, here, here) { Calls = 1 };
        shared.Exit();
        return known;
    }

    private void ThrowIfClosed()
    {
        if (Volatile.Read(ref closed))
        {
            throw new ObjectDisposedException(null, "The index or snapshot has been disposed.");
        }
    }

    private void EndOwnership()
    {
        Owner known = owner;
        if (known == Nobody)
        {
            return;
        }

        Volatile.Write(ref formerOwner, known);
        owner = Nobody;
        Interlocked.MemoryBarrierProcessWide();
        for (SpinWait wait = default; known.Calls > 0;)
        {
            wait.SpinOnce();
        }

        if (!closed)
        {
            onShared?.Invoke();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ExitShared() => shared.Exit();

    /// <summary>One thread's spell of owning the gate. Only that thread changes it.</summary>
    internal sealed class Owner(Thread? thread, nuint stackLow, nuint stackHigh)
    {
        public volatile int Calls;

        public Thread? Thread { get; private set; } = thread;

        /// <summary>Every address from here to <see cref="StackHigh"/> is on the thread's stack.</summary>
        public nuint StackLow { get; private set; } = stackLow;

        public nuint StackHigh { get; private set; } = stackHigh;

        public void Cover(nuint address)
        {
            StackLow = Math.Clamp(StackLow, address - StackWindow, address);
            StackHigh = Math.Clamp(StackHigh, address, StackLow + StackWindow);
        }

        public void Forget() => (Thread, StackLow, StackHigh) = (null, nuint.MaxValue, 0);
    }
}

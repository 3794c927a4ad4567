using Bci.CanOpen.Links;

namespace Bci.Testing;

/// <summary>For the tests with real threads and sockets. They wait for a condition, never for a time.</summary>
internal static class Eventually
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(45);

    private static readonly TimeSpan ShortPause = TimeSpan.FromMilliseconds(10);

    /// <summary>Asking often starts a process, which would keep a core busy if it were repeated at once.</summary>
    private static readonly TimeSpan LongPause = TimeSpan.FromMilliseconds(150);

    public static Task<T> GetAsync<T>(Func<Task<T>> ask, Func<T, bool> isRight) => RepeatAsync(ask, isRight, LongPause);

    /// <summary>For a stream, where each read waits by itself.</summary>
    public static Task<T> ReadAsync<T>(Func<Task<T>> read, Func<T, bool> isRight) => RepeatAsync(read, isRight, TimeSpan.Zero);

    public static Task TrueAsync(Func<bool> condition) =>
        RepeatAsync(() => Task.FromResult(condition()), holds => holds, ShortPause);

    private static async Task<T> RepeatAsync<T>(Func<Task<T>> ask, Func<T, bool> isRight, TimeSpan longestPause)
    {
        TimeSpan deadline = MonotonicClock.Now + Patience;
        TimeSpan pause = TimeSpan.Zero;
        T answer;
        while (!isRight(answer = await ask()))
        {
            Assert.True(MonotonicClock.Now < deadline, $"It did not come about in time. The last answer was: {answer}");
            pause += pause < longestPause ? ShortPause : TimeSpan.Zero;
            await Task.Delay(pause);
        }

        return answer;
    }
}

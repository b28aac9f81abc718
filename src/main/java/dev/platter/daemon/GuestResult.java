package dev.platter.daemon;

/**
 * What a command of {@link TestDrive#run} has done.
 *
 * @param status its exit status; 1 if the guest stopped before it ended, and then {@code err} has
 *     the console
 */
public record GuestResult(int status, String out, String err) {}

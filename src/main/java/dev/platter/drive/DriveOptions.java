package dev.platter.drive;

/**
 * How a drive is run, as opposed to what it is. None of this is stored.
 *
 * @param volatileCache a power cut loses the writes that were not flushed
 */
public record DriveOptions(
    boolean readOnly, FormatTime formatTime, Ticker ticker, boolean volatileCache) {
  public DriveOptions(boolean readOnly, FormatTime formatTime, Ticker ticker) {
    this(readOnly, formatTime, ticker, false);
  }
}

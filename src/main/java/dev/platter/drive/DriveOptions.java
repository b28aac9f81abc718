package dev.platter.drive;

/**
 * The options of one run of a drive. None of them is stored.
 *
 * @param volatileCache a power cut loses the writes that were not flushed
 */
public record DriveOptions(
    boolean readOnly, FormatTime formatTime, Ticker ticker, boolean volatileCache) {
  public DriveOptions(boolean readOnly, FormatTime formatTime, Ticker ticker) {
    this(readOnly, formatTime, ticker, false);
  }
}

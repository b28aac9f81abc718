package dev.platter.drive;

/** How a drive is run, as opposed to what it is. None of this is stored. */
public record DriveOptions(boolean readOnly, FormatTime formatTime, Ticker ticker) {}

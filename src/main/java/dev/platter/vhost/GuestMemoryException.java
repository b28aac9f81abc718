package dev.platter.vhost;

/** A buffer could not be copied: it has left guest memory, or the host has no page for it. */
public final class GuestMemoryException extends RuntimeException {
  private static final long serialVersionUID = 1;

  GuestMemoryException(String message) {
    super(message, null, false, false);
  }
}

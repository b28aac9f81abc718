package dev.platter.control;

/** Refuses a well-formed request with an HTTP status. */
final class HttpError extends Exception {
  static final int NOT_FOUND = 404;
  static final int METHOD_NOT_ALLOWED = 405;
  static final int CONFLICT = 409;
  static final int TOO_MANY = 429;
  private static final long serialVersionUID = 1;

  final int status;
  final String field;

  HttpError(int status, String field, String message) {
    super(message, null, false, false);
    this.status = status;
    this.field = field;
  }
}

package dev.platter.input;

/** A mistake in one named field of a request, a rule or a command line. */
public final class FieldException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final String field;

  public FieldException(String field, String complaint) {
    super("%.64s: %.300s".formatted(field, complaint).replaceAll("\\p{Cntrl}", " "));
    this.field = field;
  }

  public String field() {
    return field;
  }
}

package dev.platter.drive.state;

import dev.platter.input.Checks;
import dev.platter.model.Model;

/**
 * The revisions of downloaded microcode: that in use, and that which is saved and not yet active.
 * Each is empty for none.
 */
public record Revisions(String active, String deferred) {
  public static final Revisions NONE = new Revisions("", "");

  public Revisions {
    Checks.require(
        active.matches("[!-~]{0,4}") && deferred.matches("[!-~]{0,4}"),
        "a revision is out of range");
  }

  /** The PRODUCT REVISION LEVEL. */
  public String shownBy(Model model) {
    return active.isEmpty() ? model.identity().revision() : active;
  }
}

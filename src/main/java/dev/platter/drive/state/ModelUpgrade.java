package dev.platter.drive.state;

import dev.platter.input.Checks;
import dev.platter.model.Model;
import dev.platter.model.Models;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The move of a drive to another edition of its model. The drive keeps whatever its identity, its
 * data and its defects rely on.
 *
 * @param old the model that the drive had
 * @param edition the edition as it stands
 * @param model what the drive gets: the edition, with some old values
 */
public record ModelUpgrade(Model old, Model edition, Model model) {
  /** A mistake is an IllegalArgumentException. */
  public static ModelUpgrade of(Model old, DriveState state, @Nullable String nameOrFile) {
    Checks.require(
        nameOrFile != null || old.file().isBuiltIn(),
        "the model "
            + old.name()
            + " came from a file; give its current edition with --model FILE");
    Model edition = Models.load(Objects.requireNonNullElse(nameOrFile, old.name()));
    Checks.require(
        edition.name().equals(old.name()),
        "the drive's model is %s, not %s; make a new drive to change it"
            .formatted(old.name(), edition.name()));

    Set<String> kept = new HashSet<>();
    Protection protection = state.protection();
    if (protection.type() != 0 && !edition.protection().types().contains(protection.type())) {
      kept.add("protection-types");
    }
    if (protection.exponent() != 0) {
      kept.add("protection-intervals");
    }
    // The block sizes decide how many cylinders a zone has, and so where each defect lies.
    Model model = edition.keeping(old, kept);
    if (!model.mechanics().blockSizes().contains(state.capacity().blockSize())
        || (state.requestedCapacity() != null
            && !model.mechanics().blockSizes().contains(state.requestedCapacity().blockSize()))
        || !state.geometry(model).equals(state.geometry(old))) {
      kept.addAll(List.of("block-sizes", "presets"));
      model = edition.keeping(old, kept);
    }
    return new ModelUpgrade(old, edition, model);
  }

  /** The keys whose values the drive has taken over. */
  public List<String> changedKeys() {
    return keysThatDiffer(old, model);
  }

  /** The keys for which it has not. */
  public List<String> keptKeys() {
    return keysThatDiffer(edition, model);
  }

  private static List<String> keysThatDiffer(Model one, Model other) {
    return one.file().keys().stream()
        .filter(key -> !one.file().valueOf(key).equals(other.file().valueOf(key)))
        .toList();
  }
}

package dev.platter.model;

import dev.platter.model.ModelFile.Setting;
import dev.platter.model.key.Key;
import dev.platter.model.key.KeyType;
import java.lang.reflect.RecordComponent;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A model that is being put together: some keys from a source, and the rest from another model. */
public final class ModelDraft {
  private final Map<String, Setting> settings = new LinkedHashMap<>();

  /** All that the other model has counts as assumed here. */
  public ModelDraft(Model base) {
    base.file()
        .settings
        .forEach((key, setting) -> settings.put(key, new Setting(setting.value(), false)));
  }

  /**
   * Sets a key that the source documents. False, and nothing changes, if it takes no such value.
   */
  public boolean state(String key, Object value) {
    return set(key, value, /* documented= */ true);
  }

  /** Likewise for a value that is a guess. */
  public boolean assume(String key, Object value) {
    return set(key, value, /* documented= */ false);
  }

  /** Puts generic's values into the keys that describe one unit's life. */
  public void forgetWear() {
    for (RecordComponent component : Wear.class.getRecordComponents()) {
      String key = component.getAnnotation(Key.class).name();
      assume(key, Models.load(Models.GENERIC).file().setting(key).value());
    }
  }

  /**
   * The model, whose file starts with a comment. Keys that contradict are an
   * IllegalArgumentException.
   */
  public Model finish(String comment) {
    ModelFile generic = Models.load(Models.GENERIC).file();
    StringBuilder text = new StringBuilder();
    comment.lines().forEach(line -> text.append(("# " + line).strip()).append('\n'));
    for (boolean documented : List.of(true, false)) {
      text.append(documented ? "\n[documented]\n" : "\n[assumed]\n");
      settings.forEach(
          (key, setting) -> {
            if (setting.documented() == documented
                && (documented
                    || key.equals("name")
                    || !setting.value().equals(generic.setting(key).value()))) {
              text.append(
                  key
                      + " = "
                      + KeyType.spell(setting.value(), ModelReader.declarationOf(key).key())
                      + "\n");
            }
          });
    }
    return Models.parse(text.toString(), /* builtIn= */ false);
  }

  private boolean set(String key, Object value, boolean documented) {
    Object checked =
        ModelReader.declarationOf(key)
            .type()
            .parse(KeyType.spell(value).replaceAll("\\p{Cntrl}", "?"));
    if (checked != null) {
      settings.put(key, new Setting(checked, documented));
    }
    return checked != null;
  }
}

package dev.platter.drive.state;

import dev.platter.input.Checks;

/**
 * What the Format Status log page says of the last format that succeeded.
 *
 * @param parameters the start of the command's parameter list, in hex
 * @param certified the defects that certification found
 * @param sparesUsed the blocks that lay in spares when it ended
 */
public record FormatRecord(String parameters, int certified, int sparesUsed) {
  public FormatRecord {
    Checks.requireHex(parameters, 255);
  }
}

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Stands in for an app, with a CSV file of time_s,acc_x_g,acc_y_g,acc_z_g for its sensor. */
public final class Main {
  public static void main(String[] args) throws IOException {
    if (args.length != 5 || !args[3].matches("female|male")) {
      fail("Give FILE.csv RATE_HZ AGE female|male MASS_KG.");
    }
    try {
      SquatTest test =
          new SquatTest(
              Double.parseDouble(args[1]),
              Float.parseFloat(args[2]),
              args[3].equals("female"),
              Float.parseFloat(args[4]));
      List<String> lines = Files.readAllLines(Path.of(args[0]));
      for (String line : lines.subList(1, lines.size())) {
        String[] cells = line.split(",");
        float[] accG = new float[3];
        for (int axis = 0; axis < 3; ++axis) accG[axis] = Float.parseFloat(cells[1 + axis]);
        test.push(accG);
      }
      SquatTest.Estimate estimate = test.estimate();
      float[] found = estimate.mlKgMin;
      String words = "VO2max %.1f ml/kg/min (95 %%: %.1f to %.1f)%n";
      System.out.printf(Locale.ROOT, words, found[0], found[1], found[2]);
      for (String warning : estimate.warnings) System.err.println("Warning: " + warning);
    } catch (IllegalStateException refusal) {
      fail(refusal.getMessage());
    }
  }

  private static void fail(String message) {
    System.err.println(message);
    System.exit(2);
  }
}

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** One squat test, from a wrist's accelerometer. A refusal is an IllegalStateException. */
public final class SquatTest {
  static {
    System.loadLibrary("vo2kit_jni");
  }

  /** VO2max and its 95 % interval, and the reasons to doubt them. */
  public static final class Estimate {
    public final float[] mlKgMin = new float[3];
    public final List<String> warnings = new ArrayList<>();
  }

  // The test lives in this block. The collector never moves it, and frees it with this object.
  private final ByteBuffer memory = ByteBuffer.allocateDirect(bytes());
  private final long method;

  public SquatTest(double rateHz, float ageYears, boolean female, float massKg) {
    method = init(memory, rateHz, ageYears, female, massKg);
  }

  /** Takes x, y, z, x, y, z, ... in g. Android's SensorEvent is in m/s^2: divide by 9.80665. */
  public synchronized void push(float[] accG) {
    if (accG.length % 3 != 0) throw new IllegalArgumentException("Give three axes a sample.");
    push(method, accG);
  }

  public synchronized Estimate estimate() {
    Estimate result = new Estimate();
    long warnings = estimate(method, result.mlKgMin);
    for (long bit = 1; bit != 0; bit <<= 1) {
      if ((warnings & bit) != 0) result.warnings.add(warningMessage(bit));
    }
    return result;
  }

  private static native int bytes();

  private static native long init(
      ByteBuffer memory, double rateHz, float ageYears, boolean female, float massKg);

  private native void push(long method, float[] accG);

  private native long estimate(long method, float[] mlKgMin);

  private static native String warningMessage(long warning);
}

import java.util.Random;

/**
 * A small search to start from. Replace its loop with your own algorithm.
 * Every individual tries a Gaussian step from the best point, and the steps shrink as the run goes on.
 */
public final class Search {
    public static void main(String[] arguments) {
        Task task = new Task();
        double step = task.option("step", 0.1);
        double decay = task.option("decay", 0.95);
        Random random = new Random(task.seed); // seeded from the task, so that the run can be replayed

        double[][] points = new double[task.population][task.dimension];
        for (double[] x : points)
            for (int j = 0; j < task.dimension; j++)
                x[j] = task.lower[j] + random.nextDouble() * (task.upper[j] - task.lower[j]);
        double[] values = task.evaluate(points);

        while (task.nextIteration()) {
            double[] leader = points[best(values)];
            double[][] trials = new double[task.population][task.dimension];
            for (double[] x : trials)
                for (int j = 0; j < task.dimension; j++)
                    x[j] = leader[j] + step * (task.upper[j] - task.lower[j]) * random.nextGaussian();
            double[] trialValues = task.evaluate(trials);
            for (int i = 0; i < task.population; i++) {
                if (trialValues[i] < values[i]) {
                    points[i] = trials[i];
                    values[i] = trialValues[i];
                }
            }
            step *= decay;
        }
        task.report(points[best(values)], values[best(values)]);
    }

    private static int best(double[] values) {
        int best = 0;
        for (int i = 1; i < values.length; i++) if (values[i] < values[best]) best = i;
        return best;
    }
}

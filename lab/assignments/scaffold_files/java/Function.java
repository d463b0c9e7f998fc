import java.util.Arrays;
import java.util.Scanner;

/**
 * Your own version of a problem, for `heurlab check --problem rastrigin --command "java Function.java"`.
 * Each line of input is the dimension and then a point; each line of output is that point's value.
 */
public final class Function {
    static double rastrigin(double[] x) {
        double sum = 10.0 * x.length;
        for (double v : x) sum += v * v - 10 * Math.cos(2 * Math.PI * v);
        return sum;
    }

    public static void main(String[] arguments) {
        Scanner input = new Scanner(System.in);
        while (input.hasNextLine()) {
            String[] words = input.nextLine().split(" ");
            double[] x = Arrays.stream(words, 1, words.length).mapToDouble(Double::parseDouble).toArray();
            System.out.println(rastrigin(x));
        }
    }
}

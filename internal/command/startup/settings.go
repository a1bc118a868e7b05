package startup

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

const envPrefix = "CGSWEEP"

func addSettingsFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.String("config", "", "read flags from a YAML, JSON or TOML `FILE`; the command line and CGSWEEP_* variables override it")
	flags.Var(&choice{"info", []string{"debug", "info", "warn", "error"}}, "log-level", "lowest `LEVEL` that is logged: debug, info, warn or error")
	flags.Var(&choice{"text", []string{"text", "json"}}, "log-format", "`FORMAT` of log lines: text or json")
}

// Logger returns the logger that cmd's flags ask for. It writes to stderr.
func Logger(cmd *cobra.Command) hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{
		Level:      hclog.LevelFromString(cmd.Flag("log-level").Value.String()),
		JSONFormat: cmd.Flag("log-format").Value.String() == "json",
		Output:     cmd.ErrOrStderr(),
	})
}

// applySettings sets the flags that are not on the command line from the environment
// and the settings file. Each value goes through the flag's own parser, because viper
// would read 2.7 as 2 and a word as 0.
func applySettings(cmd *cobra.Command) error {
	settings := viper.New()
	settings.SetEnvPrefix(envPrefix)
	settings.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	settings.AutomaticEnv()

	file := cmd.Flag("config").Value.String()
	if file == "" {
		file = settings.GetString("config")
	}
	if file != "" {
		if err := readSettingsFile(settings, file, flagNames(cmd.Root())); err != nil {
			return err
		}
	}

	var faults []error
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Changed || flag.Name == "help" || flag.Name == "version" || !settings.IsSet(flag.Name) {
			return
		}
		origin := envPrefix + "_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if os.Getenv(origin) == "" {
			origin = file
		}
		if err := setFlag(cmd.Flags(), flag.Name, settings); err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", origin, err))
		}
	})
	return errors.Join(faults...)
}

func setFlag(flags *pflag.FlagSet, name string, settings *viper.Viper) error {
	if _, isList := settings.Get(name).([]any); isList {
		return flags.Set(name, strings.Join(settings.GetStringSlice(name), ","))
	}
	return flags.Set(name, settings.GetString(name))
}

func readSettingsFile(settings *viper.Viper, file string, known []string) error {
	settings.SetConfigFile(file)
	if err := settings.ReadInConfig(); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	for _, key := range slices.Sorted(slices.Values(settings.AllKeys())) {
		if !slices.Contains(known, key) {
			return fmt.Errorf("%s: unknown setting %q%s", file, key, names.Hint(key, known))
		}
	}
	return nil
}

// flagNames lists the flags of cmd and of every command below it.
func flagNames(cmd *cobra.Command) []string {
	var all []string
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { all = append(all, flag.Name) })
	for _, sub := range cmd.Commands() {
		all = append(all, flagNames(sub)...)
	}
	return all
}

// A choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "string" }

func (c *choice) Set(value string) error {
	value = strings.ToLower(value)
	if !slices.Contains(c.allowed, value) {
		return fmt.Errorf("must be one of %s", strings.Join(c.allowed, ", "))
	}
	c.value = value
	return nil
}

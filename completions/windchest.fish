# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_windchest_global_optspecs
    string join \n j/jobs= q/quiet h/help V/version
end

function __fish_windchest_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_windchest_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_windchest_using_subcommand
    set -l cmd (__fish_windchest_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c windchest -n "__fish_windchest_needs_command" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_needs_command" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_needs_command" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_needs_command" -s V -l version -d 'Print version'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "render" -d 'Render MIDI files to WAV or FLAC'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "convert-stop" -d 'Convert an Aeolus stop between .ae0 and readable TOML'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "gen-wavetables" -d 'Precompute the .ae1 wavetables that Aeolus loads'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "info" -d 'Show an instrument\'s stops, presets and settings, or a MIDI file\'s channels and routing'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "bench" -d 'Time built-in workloads on one core'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "generate" -d 'Write completions/ and man/'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c windchest -n "__fish_windchest_using_subcommand render" -s o -l output -d 'A file, a directory (with a slash at its end), or - for standard output [default: NAME.wav, here]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -s i -l instrument -d '\'organ\' (the default) or the path of an instrument. Repeat it with channels, as in -i 1-3=organ, for several at once; the options after each then belong to it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l preset -d 'A stored preset, or a named registration such as plenum or flutes; \'info\' lists them' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l stops -d 'Draw exactly these stops, couplers and tremulants. NAME is a label, #N or *; \'all\' draws every stop' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l route -d 'Send MIDI channels (1-16) or tracks (t1, t2, ...) to keyboards, and play the file exactly as it is [default: worked out from the file]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l set -d 'Set one parameter; \'info\' lists them' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l config -d 'A setBfree .cfg file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l programs -d 'A setBfree .pgm file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l pitch -d 'The pitch of a\' [default: the instrument\'s own]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l temperament -d 'A temperament (\'info temperaments\' lists them) or a Scala scale [default: original]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l keymap -d 'A Scala keyboard mapping' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l transpose -d 'Semitones to add to every note' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l rate -d 'Sample rate' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l bits -d 'Sample format; 16 bits are dithered' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l format -d 'The kind of file, where no name given with -o says so' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l gain -d 'Gain before the limiter' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l normalize -d 'Reach this integrated loudness, such as -18' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l tail -d 'Time to go on after the last event [default: until silent]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l seed -d 'Seed for every random choice' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l json -d 'Print one line of JSON for each file'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l fit -d 'With --route, still fold notes into the compass and ignore General MIDI set-up'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l dry -d 'No room: no reverb and no early reflections'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l no-limiter -d 'Leave out the limiter, which keeps peaks at or under -0.3 dBFS'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l ambisonic -d 'Write four channels of first-order B-format (W, X, Y, Z) in place of stereo'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l allow-long -d 'Allow pieces of more than 24 hours'
complete -c windchest -n "__fish_windchest_using_subcommand render" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand render" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand convert-stop" -s o -l output -d 'The stop to write; - prints TOML' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand convert-stop" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand convert-stop" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand convert-stop" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s I -l instrument -d 'The instrument [default: Aeolus\'s -I, else Aeolus]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s o -l output -d 'Where the tables belong [default: STOPS_DIR/waves, or Aeolus\'s -W]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l rate -d 'The rate that Aeolus will run at [default: Aeolus\'s -r, else 48000]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l pitch -d 'The pitch of a\' [default: the definition\'s]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l temperament -d 'One of Aeolus\'s eleven temperaments [default: the definition\'s]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l seed -d 'Seed for each pipe\'s random level and tuning; implies --force' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l check -d 'Write nothing; list the missing and stale tables, and exit 1 if there are any'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l force -d 'Write every table, current or not'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c windchest -n "__fish_windchest_using_subcommand info" -s i -l instrument -d '\'organ\' (the default) or the path of an instrument. Repeat it with channels, as in -i 1-3=organ, for several at once; the options after each then belong to it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l preset -d 'A stored preset, or a named registration such as plenum or flutes; \'info\' lists them' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l stops -d 'Draw exactly these stops, couplers and tremulants. NAME is a label, #N or *; \'all\' draws every stop' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l route -d 'Send MIDI channels (1-16) or tracks (t1, t2, ...) to keyboards, and play the file exactly as it is [default: worked out from the file]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l set -d 'Set one parameter; \'info\' lists them' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l config -d 'A setBfree .cfg file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l programs -d 'A setBfree .pgm file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l pitch -d 'The pitch of a\' [default: the instrument\'s own]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l temperament -d 'A temperament (\'info temperaments\' lists them) or a Scala scale [default: original]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l keymap -d 'A Scala keyboard mapping' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l transpose -d 'Semitones to add to every note' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand info" -l json -d 'Print JSON'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l fit -d 'With --route, still fold notes into the compass and ignore General MIDI set-up'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l dry -d 'No room: no reverb and no early reflections'
complete -c windchest -n "__fish_windchest_using_subcommand info" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand info" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand bench" -l only -d 'Run only the workloads whose name contains this' -r
complete -c windchest -n "__fish_windchest_using_subcommand bench" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand bench" -l json -d 'Print JSON'
complete -c windchest -n "__fish_windchest_using_subcommand bench" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand bench" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand generate" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand generate" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand generate" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render convert-stop gen-wavetables info bench generate help" -f -a "render" -d 'Render MIDI files to WAV or FLAC'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render convert-stop gen-wavetables info bench generate help" -f -a "convert-stop" -d 'Convert an Aeolus stop between .ae0 and readable TOML'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render convert-stop gen-wavetables info bench generate help" -f -a "gen-wavetables" -d 'Precompute the .ae1 wavetables that Aeolus loads'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render convert-stop gen-wavetables info bench generate help" -f -a "info" -d 'Show an instrument\'s stops, presets and settings, or a MIDI file\'s channels and routing'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render convert-stop gen-wavetables info bench generate help" -f -a "bench" -d 'Time built-in workloads on one core'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render convert-stop gen-wavetables info bench generate help" -f -a "generate" -d 'Write completions/ and man/'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render convert-stop gen-wavetables info bench generate help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'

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
complete -c windchest -n "__fish_windchest_needs_command" -f -a "render" -d 'Render MIDI files to WAV, FLAC, MP3, Ogg Vorbis or Opus'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "check-odf" -d 'Check GrandOrgue organ files and packages as GrandOrgue would load them'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "convert-odf" -d 'Convert a Hauptwerk sample set\'s definition to a GrandOrgue organ file'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "edit-odf" -d 'Edit a GrandOrgue organ file; references and counts follow, and other lines keep their bytes'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "play" -d 'Play live from a MIDI keyboard or the console, or play MIDI files'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "convert-stop" -d 'Convert an Aeolus stop between .ae0 and readable TOML'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "fit-stop" -d 'Make a stop file from a rank of a sample set, or from a folder of recorded pipes'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "gen-wavetables" -d 'Precompute the .ae1 wavetables that Aeolus loads'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "lscp-shell" -d 'Talk to an LSCP server, ours or LinuxSampler'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "info" -d 'Show an instrument\'s stops, presets and settings, or a MIDI file\'s channels and routing'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "bench" -d 'Time built-in workloads on one core'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "generate" -d 'Write completions/ and man/'
complete -c windchest -n "__fish_windchest_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c windchest -n "__fish_windchest_using_subcommand render" -s o -l output -d 'A file, a directory (with a slash at its end), or - for standard output [default: NAME.wav, here]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -s i -l instrument -d '\'organ\' (the default), \'tonewheel\', \'synth:MODEL\' or the path of an instrument. Repeat it with channels or tracks, as in -i 1-3=organ -i t5=piano.sfz, for several at once; the options after each then belong to it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l preset -d 'A stored preset, or a named registration such as plenum or flutes; \'info\' lists them' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l stack -d 'Lay another SoundFont or DLS bank over the first; a preset comes from the last one that has it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l cmb -d 'Voice a sample set by these settings that GrandOrgue has saved [default: the .cmb beside the organ]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l save-preset -d 'Write a synthesiser\'s controls, after --preset and --set, as a Bristol memory' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l stops -d 'Draw exactly these stops, couplers and tremulants. NAME is a label, #N or *; \'all\' draws every stop' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l route -d 'Send MIDI channels (1-16) or tracks (t1, t2, ...) to keyboards, and play the file exactly as it is [default: worked out from the file]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l set -d 'Set one parameter; \'info\' lists them' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l config -d 'A setBfree .cfg file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l programs -d 'A setBfree .pgm file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l effect -d 'Add rotary, overdrive or reverb after the instrument, as in rotary:speed=fast. Repeat it for a chain' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l pitch -d 'The pitch of a\' [default: the instrument\'s own]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l temperament -d 'A temperament (\'info temperaments\' lists them) or a Scala scale [default: original]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l keymap -d 'A Scala keyboard mapping' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l transpose -d 'Semitones to add to every note' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l room -d 'Play in the room of this impulse response (WAV, FLAC or WavPack) instead of the instrument\'s own' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l room-mix -d 'How much of the sound goes through --room, from 0 to 1 [default: 1]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l level -d 'Make this instrument louder or softer, to balance it against the others' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand render" -l rate -d 'Sample rate [default: 48000]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l bits -d 'Sample format; 16 bits are dithered [default: 24]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l format -d 'The kind of file, where no name given with -o says so [default: wav]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l bitrate -d 'Bit rate of mp3, ogg and opus [default: 192 for mp3, about 160 for ogg, 128 for opus; half in mono]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l gain -d 'Gain before the limiter [default: 0]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l normalize -d 'Reach this integrated loudness, such as -18' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l tail -d 'Time to go on after the last event [default: until silent]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l start -d 'Leave out what comes before this time, as seconds or M:SS' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l duration -d 'Write no more than this, as seconds or M:SS' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l stems-by -d 'Write the stems for the file\'s own parts, each named for its part' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l picture -d 'Also draw the waveform and the spectrogram' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l seed -d 'Seed for every random choice [default: 0]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l verses -d 'Play this many verses, with a breath between. An organ varies its registration, unless one is named' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l speed -d 'Multiply the tempo and keep the pitch, as in 0.9 [default: 1]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l mute -d 'Leave out these channels (1-16), tracks (t1, t2, ...) or voices (soprano, alto, tenor, bass)' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l bring-out -d 'Put these channels, tracks or voices on a solo stop, or make them louder than the rest, for practice' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l manifest -d 'Take the jobs from a file, or - for standard input: JSON objects (one a line, or an array) or rows of CSV, with "input", "output" and any option. The command line\'s options are the defaults' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand render" -l shard -d 'Do only the Kth of N equal shares of the jobs, counted from 1' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand render" -l json -d 'Print one line of JSON for each file'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l fit -d 'With --route, still fold notes into the compass and ignore General MIDI set-up'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l setbfree-defaults -d 'First read default.cfg and default.pgm from $XDG_CONFIG_HOME/setBfree, as setBfree does'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l dry -d 'No room: no reverb and no early reflections'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l skip-missing -d 'Play on, with a warning, when a sample is missing or damaged'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l mono -d 'Write one channel, the mean of left and right'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l no-limiter -d 'Leave out the limiter, which keeps peaks at or under -0.3 dBFS'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l stems -d 'Also write each division, instrument or sampler channel by itself, into NAME.stems/'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l ambisonic -d 'Write four channels of first-order B-format (W, X, Y, Z) in place of stereo'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l allow-long -d 'Allow pieces of more than 24 hours'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l intro -d 'First play the last phrase, or the phrases between the file\'s markers [ and ]'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l trim -d 'Cut the silence before the first note and after the last'
complete -c windchest -n "__fish_windchest_using_subcommand render" -l skip-existing -d 'Skip outputs that were made from the same input, instrument and options'
complete -c windchest -n "__fish_windchest_using_subcommand render" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand render" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l format -d 'How findings are printed' -r -f -a "human\t''
short\t''
json\t''
sarif\t''
github\t''"
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l exclude -d 'Leave out the files and folders that match this pattern, written as in .gitignore (repeatable)' -r
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l baseline -d 'Hide the findings that this file lists' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l write-baseline -d 'List the present findings in this file, for --baseline' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l allow -d 'Leave out findings with this code (repeat it, or list several with commas)' -r
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l explain -d 'Say what a code means, and check nothing' -r
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l target -d 'The oldest GrandOrgue that must load the organ' -r -f -a "3.18\t''
3.9\t''"
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l no-files -d 'Look at no sample and no image'
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l listen -d 'Decode the samples, and warn of wrong pitches, silence, clipping, clicks and uneven levels'
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l changed -d 'Take the PATHs as the files that a commit changes, and check the organs under . that they or a deletion touch'
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l deny-warnings -d 'Exit with 1 on warnings too'
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -l fix -d 'First rewrite .organ files with the repairs that have one right answer'
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand check-odf" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -s o -l output -d 'Where to write; - prints it [default: beside the definition]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l force -d 'Replace an organ file that convert-odf did not write, or that was edited since'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l json -d 'Print the summary as JSON, with every item that was left out'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l no-key-noises -d 'Leave out the noises of the key action'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l alternate-layouts -d 'Add a panel for each other layout of a page, such as a portrait one'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l tremmed-samples -d 'Add the samples that were recorded with the tremulant running'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l separate-tremmed-ranks -d 'Add those samples as ranks of their own'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l unused-ranks -d 'Add the ranks that no stop plays'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l pitch-from-filename -d 'Retune samples whose file names begin with another note, as in 060-C.wav'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -l pitch-from-metadata -d 'Retune samples whose smpl chunks state another note'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand convert-odf" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "encode" -d 'Save as UTF-8 with a byte-order mark, or as Latin-1'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "sort-refs" -d 'Put the lists of references in order'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "extend" -d 'Extend a rank, stop or manual to a note, copying the pipes an octave nearer'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "renumber" -d 'Give a section another number'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "move" -d 'Move a section to another parent, such as a manual, a panel or a windchest'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "delete" -d 'Remove a section and everything that refers to it'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "set" -d 'Set keys of a section'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "unset" -d 'Remove keys of a section'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "replace" -d 'Replace a text in the values'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "add" -d 'Add a section with values that load, and print its name'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "clone" -d 'Copy a section, a manual or a panel with its parts, and print the copy\'s name'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "link" -d 'Make a stop use a rank, a windchest a tremulant, a panel a control, and the like'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "unlink" -d 'Undo a link'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and not __fish_seen_subcommand_from encode sort-refs extend renumber move delete set unset replace add clone link unlink new" -f -a "new" -d 'Write the smallest organ that loads, or one with a stop for each folder of samples'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from encode" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from encode" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from encode" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from encode" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from sort-refs" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from sort-refs" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from sort-refs" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from sort-refs" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from extend" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from extend" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from extend" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from extend" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from renumber" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from renumber" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from renumber" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from renumber" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from move" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from move" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from move" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from move" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from delete" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from delete" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from delete" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from delete" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from set" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from set" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from set" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from set" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from unset" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from unset" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from unset" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from unset" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from replace" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from replace" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from replace" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from replace" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from add" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from add" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from add" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from add" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from clone" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from clone" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from clone" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from clone" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from link" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from link" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from link" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from link" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from unlink" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from unlink" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from unlink" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from unlink" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from new" -l from-samples -d 'A folder whose folders hold samples named for their keys, as 036-C.wav is' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from new" -s o -l output -d 'Write the result here and leave FILE alone; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from new" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from new" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand edit-odf; and __fish_seen_subcommand_from new" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l midi -d 'MIDI input: part of a port\'s name, \'all\', \'virtual\', a device file, a FIFO, or - for standard input; may be repeated [default: all and virtual, or JACK\'s]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l memory -d 'Where stored presets and learned controllers are kept [default: ~/.config/windchest/console.toml]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -s i -l instrument -d '\'organ\' (the default), \'tonewheel\', \'synth:MODEL\' or the path of an instrument. Repeat it with channels or tracks, as in -i 1-3=organ -i t5=piano.sfz, for several at once; the options after each then belong to it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l preset -d 'A stored preset, or a named registration such as plenum or flutes; \'info\' lists them' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l stack -d 'Lay another SoundFont or DLS bank over the first; a preset comes from the last one that has it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l cmb -d 'Voice a sample set by these settings that GrandOrgue has saved [default: the .cmb beside the organ]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l save-preset -d 'Write a synthesiser\'s controls, after --preset and --set, as a Bristol memory' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l stops -d 'Draw exactly these stops, couplers and tremulants. NAME is a label, #N or *; \'all\' draws every stop' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand play" -l route -d 'Send MIDI channels (1-16) or tracks (t1, t2, ...) to keyboards, and play the file exactly as it is [default: worked out from the file]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand play" -l set -d 'Set one parameter; \'info\' lists them' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand play" -l config -d 'A setBfree .cfg file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l programs -d 'A setBfree .pgm file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l effect -d 'Add rotary, overdrive or reverb after the instrument, as in rotary:speed=fast. Repeat it for a chain' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand play" -l pitch -d 'The pitch of a\' [default: the instrument\'s own]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand play" -l temperament -d 'A temperament (\'info temperaments\' lists them) or a Scala scale [default: original]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l keymap -d 'A Scala keyboard mapping' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l transpose -d 'Semitones to add to every note' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand play" -l room -d 'Play in the room of this impulse response (WAV, FLAC or WavPack) instead of the instrument\'s own' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l room-mix -d 'How much of the sound goes through --room, from 0 to 1 [default: 1]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand play" -l level -d 'Make this instrument louder or softer, to balance it against the others' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand play" -l verses -d 'Play this many verses, with a breath between. An organ varies its registration, unless one is named' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l speed -d 'Multiply the tempo and keep the pitch, as in 0.9 [default: 1]' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l mute -d 'Leave out these channels (1-16), tracks (t1, t2, ...) or voices (soprano, alto, tenor, bass)' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l bring-out -d 'Put these channels, tracks or voices on a solo stop, or make them louder than the rest, for practice' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l audio -d 'The sound system; null keeps time without a device [default: jack if it runs, else the system\'s own]' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l device -d 'The output device, or under JACK the ports to connect to' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l rate -d 'Sample rate [default: 48000, or the device\'s own]' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l buffer -d 'Frames in each period [default: 256]' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l name -d 'The name of the JACK client and the virtual port [default: windchest]' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l gain -d 'Gain before the limiter' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l tail -d 'Time to go on after a file\'s last event [default: until silent]' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l seed -d 'Seed for every random choice' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l record -d 'Keep all that is heard' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l bits -d 'The recording\'s sample format [default: 32f, or 24 for FLAC]' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l record-midi -d 'Keep all that is played, stop changes included, so that render reproduces it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l lscp -d 'Be an LSCP server for Qsampler, JSampler or lscp-shell, whose commands open the devices' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l lscp-root -d 'Let clients name only files within this directory' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -l lscp-db -d 'The instruments database [default: ~/.local/share/windchest/instruments.db]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand play" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand play" -l list -d 'Show the sound devices and MIDI ports, and exit'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l interactive -d 'Let the console join in while files play; this loads the whole instrument'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l no-console -d 'Open no console, even on a terminal'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l fit -d 'With --route, still fold notes into the compass and ignore General MIDI set-up'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l setbfree-defaults -d 'First read default.cfg and default.pgm from $XDG_CONFIG_HOME/setBfree, as setBfree does'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l dry -d 'No room: no reverb and no early reflections'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l skip-missing -d 'Play on, with a warning, when a sample is missing or damaged'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l intro -d 'First play the last phrase, or the phrases between the file\'s markers [ and ]'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l trim -d 'Cut the silence before the first note and after the last'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l no-connect -d 'Under JACK, connect nothing that was not named'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l no-limiter -d 'Leave out the limiter, which has no look-ahead'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l mono -d 'Give both speakers the mean of left and right'
complete -c windchest -n "__fish_windchest_using_subcommand play" -l ambisonic -d 'Four outputs with B-format (W, X, Y, Z), from a pipe organ'
complete -c windchest -n "__fish_windchest_using_subcommand play" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand play" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c windchest -n "__fish_windchest_using_subcommand convert-stop" -s o -l output -d 'The stop to write; - prints TOML' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand convert-stop" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand convert-stop" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand convert-stop" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand fit-stop" -l rank -d 'The rank of the sample set, by name or number. Without it, the ranks are listed' -r
complete -c windchest -n "__fish_windchest_using_subcommand fit-stop" -s o -l output -d 'The stop to write; - prints it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand fit-stop" -l name -d 'The stop\'s name [default: that of the rank or the folder]' -r
complete -c windchest -n "__fish_windchest_using_subcommand fit-stop" -l feet -d 'The stop\'s length, as in 4 or \'2 2/3\' [default: what the pipes\' pitches show]' -r
complete -c windchest -n "__fish_windchest_using_subcommand fit-stop" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand fit-stop" -l json -d 'Print how well the stop fits as JSON'
complete -c windchest -n "__fish_windchest_using_subcommand fit-stop" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand fit-stop" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s I -l instrument -d 'The instrument; if repeated, each gets a folder of its name [default: Aeolus\'s -I, else Aeolus]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s o -l output -d 'Where the tables belong [default: Aeolus\'s -W under STOPS_DIR, else STOPS_DIR/waves]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l rate -d 'The rate that Aeolus will run at; of several, each gets a folder [default: Aeolus\'s -r with -A, else 48000]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l table-version -d '1 for Aeolus 0.9 and Organnery, 2 for Aeolus 0.10 [default: that of the tables found, else 2]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l pitch -d 'The pitch of a\' [default: the definition\'s]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l temperament -d 'One of Aeolus\'s eleven temperaments [default: the definition\'s]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l seed -d 'Seed for each pipe\'s random level and tuning; implies --force' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l check -d 'Write nothing; list the missing and stale tables, and exit 1 if there are any'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l force -d 'Write every table, current or not'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -l json -d 'Print a line of JSON for each folder, with the state of each table'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand gen-wavetables" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c windchest -n "__fish_windchest_using_subcommand lscp-shell" -l host -d 'The server\'s name or address [default: 127.0.0.1]' -r
complete -c windchest -n "__fish_windchest_using_subcommand lscp-shell" -s p -l port -d 'Its port [default: 8888]' -r
complete -c windchest -n "__fish_windchest_using_subcommand lscp-shell" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand lscp-shell" -l embedded -d 'Use a server within the shell, which touches no hardware'
complete -c windchest -n "__fish_windchest_using_subcommand lscp-shell" -l no-auto-correct -d 'Send lines exactly as they are typed'
complete -c windchest -n "__fish_windchest_using_subcommand lscp-shell" -l no-doc -d 'Show no help while a command is typed'
complete -c windchest -n "__fish_windchest_using_subcommand lscp-shell" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand lscp-shell" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l section -d 'Print only this section of the tree, and the sections that use it' -r
complete -c windchest -n "__fish_windchest_using_subcommand info" -l find -d 'Print the lines of a GrandOrgue organ that hold this text, in any letter case; exit with 1 if there is none' -r
complete -c windchest -n "__fish_windchest_using_subcommand info" -l panel -d 'Show this panel of a sample set, where 0 is the main one; with --json, list what is on it' -r
complete -c windchest -n "__fish_windchest_using_subcommand info" -l picture -d 'Draw the panel to this PNG file, with the stops that --stops or --preset draws' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -s i -l instrument -d '\'organ\' (the default), \'tonewheel\', \'synth:MODEL\' or the path of an instrument. Repeat it with channels or tracks, as in -i 1-3=organ -i t5=piano.sfz, for several at once; the options after each then belong to it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l preset -d 'A stored preset, or a named registration such as plenum or flutes; \'info\' lists them' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l stack -d 'Lay another SoundFont or DLS bank over the first; a preset comes from the last one that has it' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l cmb -d 'Voice a sample set by these settings that GrandOrgue has saved [default: the .cmb beside the organ]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l save-preset -d 'Write a synthesiser\'s controls, after --preset and --set, as a Bristol memory' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l stops -d 'Draw exactly these stops, couplers and tremulants. NAME is a label, #N or *; \'all\' draws every stop' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l route -d 'Send MIDI channels (1-16) or tracks (t1, t2, ...) to keyboards, and play the file exactly as it is [default: worked out from the file]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l set -d 'Set one parameter; \'info\' lists them' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l config -d 'A setBfree .cfg file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l programs -d 'A setBfree .pgm file' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l effect -d 'Add rotary, overdrive or reverb after the instrument, as in rotary:speed=fast. Repeat it for a chain' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l pitch -d 'The pitch of a\' [default: the instrument\'s own]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l temperament -d 'A temperament (\'info temperaments\' lists them) or a Scala scale [default: original]' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l keymap -d 'A Scala keyboard mapping' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l transpose -d 'Semitones to add to every note' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l room -d 'Play in the room of this impulse response (WAV, FLAC or WavPack) instead of the instrument\'s own' -r -F
complete -c windchest -n "__fish_windchest_using_subcommand info" -l room-mix -d 'How much of the sound goes through --room, from 0 to 1 [default: 1]' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -l level -d 'Make this instrument louder or softer, to balance it against the others' -r -f
complete -c windchest -n "__fish_windchest_using_subcommand info" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand info" -l json -d 'Print JSON'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l midnam -d 'Print the tonewheel organ\'s programmes and controllers as a MIDI name document, for a sequencer'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l tree -d 'Print the sections of a GrandOrgue organ as a tree'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l fit -d 'With --route, still fold notes into the compass and ignore General MIDI set-up'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l setbfree-defaults -d 'First read default.cfg and default.pgm from $XDG_CONFIG_HOME/setBfree, as setBfree does'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l dry -d 'No room: no reverb and no early reflections'
complete -c windchest -n "__fish_windchest_using_subcommand info" -l skip-missing -d 'Play on, with a warning, when a sample is missing or damaged'
complete -c windchest -n "__fish_windchest_using_subcommand info" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand info" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand bench" -l only -d 'Run only the workloads whose name contains this, or \'callback\' or \'lscp\'' -r
complete -c windchest -n "__fish_windchest_using_subcommand bench" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand bench" -l json -d 'Print JSON'
complete -c windchest -n "__fish_windchest_using_subcommand bench" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand bench" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand generate" -s j -l jobs -d 'Threads to use [default: one for each core]' -r
complete -c windchest -n "__fish_windchest_using_subcommand generate" -s q -l quiet -d 'Print only errors, warnings and the data that was asked for'
complete -c windchest -n "__fish_windchest_using_subcommand generate" -s h -l help -d 'Print help'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "render" -d 'Render MIDI files to WAV, FLAC, MP3, Ogg Vorbis or Opus'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "check-odf" -d 'Check GrandOrgue organ files and packages as GrandOrgue would load them'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "convert-odf" -d 'Convert a Hauptwerk sample set\'s definition to a GrandOrgue organ file'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "edit-odf" -d 'Edit a GrandOrgue organ file; references and counts follow, and other lines keep their bytes'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "play" -d 'Play live from a MIDI keyboard or the console, or play MIDI files'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "convert-stop" -d 'Convert an Aeolus stop between .ae0 and readable TOML'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "fit-stop" -d 'Make a stop file from a rank of a sample set, or from a folder of recorded pipes'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "gen-wavetables" -d 'Precompute the .ae1 wavetables that Aeolus loads'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "lscp-shell" -d 'Talk to an LSCP server, ours or LinuxSampler'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "info" -d 'Show an instrument\'s stops, presets and settings, or a MIDI file\'s channels and routing'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "bench" -d 'Time built-in workloads on one core'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "generate" -d 'Write completions/ and man/'
complete -c windchest -n "__fish_windchest_using_subcommand help; and not __fish_seen_subcommand_from render check-odf convert-odf edit-odf play convert-stop fit-stop gen-wavetables lscp-shell info bench generate help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "encode" -d 'Save as UTF-8 with a byte-order mark, or as Latin-1'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "sort-refs" -d 'Put the lists of references in order'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "extend" -d 'Extend a rank, stop or manual to a note, copying the pipes an octave nearer'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "renumber" -d 'Give a section another number'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "move" -d 'Move a section to another parent, such as a manual, a panel or a windchest'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "delete" -d 'Remove a section and everything that refers to it'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "set" -d 'Set keys of a section'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "unset" -d 'Remove keys of a section'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "replace" -d 'Replace a text in the values'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "add" -d 'Add a section with values that load, and print its name'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "clone" -d 'Copy a section, a manual or a panel with its parts, and print the copy\'s name'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "link" -d 'Make a stop use a rank, a windchest a tremulant, a panel a control, and the like'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "unlink" -d 'Undo a link'
complete -c windchest -n "__fish_windchest_using_subcommand help; and __fish_seen_subcommand_from edit-odf" -f -a "new" -d 'Write the smallest organ that loads, or one with a stop for each folder of samples'

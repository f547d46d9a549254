//! What parses encodes to the same meaning, and no text breaks out of its field.

#![no_main]

use iec62056_21::profile::Query;
use iec62056_21::wire::{
    BlockCheck, Command, CommandId, ETX, Identification, OptionSelect, ReceivedCommand,
    RequestKind, SOH,
};
use iec62056_21::{Address, Value};

fn messages(text: &[u8]) {
    let mut buffer = vec![0; text.len() + 8];
    if let Ok(address) = Address::parse_request(text) {
        let len = address.encode_request(&mut buffer).unwrap();
        assert_eq!(Address::parse_request(&buffer[..len]), Ok(address));
    }
    if let Ok((kind, address)) = RequestKind::parse_request(text) {
        let len = kind.encode_request(&address, &mut buffer).unwrap();
        assert_eq!(RequestKind::parse_request(&buffer[..len]), Ok((kind, address)));
    }
    if let Ok(parsed) = Identification::parse(text) {
        let _ = (parsed.model(), parsed.capabilities().count(), parsed.baud_character().baud());
        if let Ok(len) = parsed.encode(&mut buffer) {
            assert_eq!(Identification::parse(&buffer[..len]), Ok(parsed));
        }
    }
    if let Ok(select) = OptionSelect::parse(text)
        && let Ok(len) = select.encode(&mut buffer)
    {
        assert_eq!(OptionSelect::parse(&buffer[..len]), Ok(select));
    }
    let mut sealed = [&[SOH], text, &[ETX]].concat();
    sealed.push(BlockCheck::Xor.of(&sealed[1..]));
    if let Ok(command) = ReceivedCommand::parse(&sealed, BlockCheck::Xor) {
        let _ = (command.values().count(), command.password(), Query::parse(&command));
    }
}

fn values(value: Value<'_>) {
    if let Ok(code) = value.obis() {
        assert_eq!(code.to_string().parse(), Ok(code));
        let _ = code.name().map(|name| name.to_string());
    }
    if let Ok(number) = value.decimal() {
        assert_eq!(number.to_string().parse(), Ok(number));
        assert!(number.exact(0).is_none_or(|whole| number.truncated(0) == Some(whole)));
    }
    let _ = value.quantity().map(|quantity| quantity.to_string());
    let _ = value.timestamp().map(|time| (time.standard_time(), time.to_string()));
    let _ = value.hex_bytes().map(Iterator::count);
    let _ = (value.date(), value.time_of_day(), value.bitmap(), value.parts().count());
}

libfuzzer_sys::fuzz_target!(|input: (&[u8], &[u8])| {
    let (code, text) = input;
    messages(text);
    values(Value::parse(text));

    let (mut buffer, sent) = ([0; 256], [Value::new(text)]);
    if let Ok(len) = Command::new(CommandId::W1, code, &sent).encode(BlockCheck::Xor, &mut buffer) {
        let received = ReceivedCommand::parse(&buffer[..len], BlockCheck::Xor).unwrap();
        assert_eq!(received.code().as_bytes(), code);
        assert!(received.values().eq(sent));
    }
});
